// Puts a run's figures into docs/performance.md and its chart. stowlit renders both.
import { readFile, writeFile } from 'node:fs/promises';
import { availableParallelism, cpus, machine, totalmem, type } from 'node:os';
import { Engine, FileCachier } from 'stowlit';
import { peerNames } from '../peers/index.js';
import { inProject } from '../support/surroundings.js';
import { slowestOfOurs } from '../support/targets.js';
import { rounded } from './numbers.js';

const CHARTED = ['table', 'include', 'atlas', 'compile'];
const PACKAGES = ['eta', 'pug', 'art-template', 'dot', 'handlebars', 'ejs', 'ventojs'];
const GENERATED = /(?<=<!-- figures: .* -->\n)[\s\S]*(?=<!-- end of figures -->)/;

async function withVersion(name) {
  const { version } = JSON.parse(await readFile(inProject(`node_modules/${name}/package.json`), 'utf8'));
  return `${name} ${version}`;
}

function describeMachine() {
  const processor = cpus()[0]
    ?.model.replace(/\((R|TM)\)/g, '')
    .trim();
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB`;
  const system = `${type()} on ${machine()}`;
  return [processor, `${availableParallelism()} cores`, memory, system, `Node ${process.versions.node}`].join(', ');
}

/** One figure for each engine: stowlit's is that of its slowest spelling. */
function byEngine({ figures }) {
  const others = Object.entries(figures).filter(([name]) => !name.startsWith('stowlit'));
  return { stowlit: slowestOfOurs(figures), ...Object.fromEntries(others) };
}

function panelOf(result) {
  const times = Object.entries(byEngine(result)).sort(([, a], [, b]) => a - b);
  const bars = times.map(([name, time]) => ({ name, rate: 1e6 / time, share: times[0][1] / time }));
  return { title: result.title, bars };
}

/** `measured` has the results of every workload, by its name. */
export async function writeDocs(measured) {
  const results = Object.values(measured).flat();
  const isRace = ({ figures }) => peerNames.every((name) => name in figures);
  const data = {
    machine: describeMachine(),
    versions: await Promise.all(PACKAGES.map(withVersion)),
    results,
    engines: ['stowlit', ...peerNames, 'hand-written'],
    races: results.filter(isRace).map((result) => ({ ...result, figures: byEngine(result) })),
    others: results.filter((result) => !isRace(result)),
    panels: CHARTED.map((name) => panelOf(measured[name][0])),
  };
  const engine = Engine.create(new FileCachier({ relativeTo: import.meta.dirname }));
  engine.registerHelper(rounded);
  const page = inProject('docs/performance.md');
  const text = await readFile(page, 'utf8');
  if (!GENERATED.test(text)) throw new Error('docs/performance.md has lost the comments that mark its figures.');
  const figures = await engine.render('figures.md', data);
  await writeFile(
    page,
    text.replace(GENERATED, () => figures),
  );
  await writeFile(inProject('docs/performance.svg'), await engine.render('chart.svg', data));
  await engine.close();
}
