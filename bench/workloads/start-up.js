import { execFileSync } from 'node:child_process';
import { assertEquivalent } from '../support/equivalence.js';
import { interleave, steadyMedians } from '../support/race.js';
import { atMost } from '../support/targets.js';

const BACK_END_LIBRARY = /node_modules\/(level|classic-level|undici|chokidar|idb|redis|@redis)\//;

/** For each engine: its package, and the shortest way from that `module` to a page. */
const FIRST_RENDERS = {
  stowlit: ['stowlit', "await new module.Engine().renderString('<p>${ it.name }</p>', data)"],
  'stowlit, with a call in a hole': [
    'stowlit',
    "await new module.Engine().renderString('<p>${ it.name.trim() }</p>', data)",
  ],
  eta: ['eta', "new module.Eta().renderString('<p><%= it.name %></p>', data)"],
  pug: ['pug', "module.render('p= name', data)"],
  'art-template': ['art-template', "module.default.render('<p>{{name}}</p>', data, { minimize: false })"],
  doT: ['dot', "module.default.template('<p>{{! it.name }}</p>')(data)"],
  Handlebars: ['handlebars', "module.default.compile('<p>{{name}}</p>')(data)"],
  EJS: ['ejs', "module.default.render('<p><%= name %></p>', data)"],
  Vento: ['ventojs', "(await module.default({ autoescape: true }).runString('<p>{{ name }}</p>', data)).content"],
};

// A debugger is told of every script in the process, whichever module system loaded it.
const LIST_SCRIPTS = `
  const session = new (await import('node:inspector')).Session();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => scripts.push(params.url));
  session.post('Debugger.enable');`;

/** The clock starts after Node itself has: its own start-up would hide the differences. */
function start([name, render], afterwards = '') {
  const program = `
    const data = { name: 'Marsh & <Daughters>' };
    const scripts = [];
    const processorTime = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
    const clock = process.env.BENCH_CLOCK === 'cpu' ? processorTime : () => performance.now();
    const start = clock();
    const module = await import('${name}');
    const page = ${render};
    const elapsed = clock() - start;
    ${afterwards}
    console.log(JSON.stringify({ page, elapsed, scripts }));`;
  const cwd = new URL('../..', import.meta.url);
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '--eval', program], { cwd }));
}

export default async function startUp(settings) {
  const engines = Object.entries(FIRST_RENDERS);
  assertEquivalent(engines.map(([name, engine]) => [name, start(engine).page]));
  const turns = engines.map(([name, engine]) => [name, () => start(engine).elapsed]);
  const samples = await interleave(turns, { ...settings, rounds: Math.ceil(settings.seconds * 1.5) });
  const medians = steadyMedians(samples);
  const figures = Object.fromEntries(engines.map(([name], index) => [name, medians[index]]));

  const { scripts } = start(FIRST_RENDERS.stowlit, LIST_SCRIPTS);
  if (!scripts.some((url) => url.endsWith('dist/index.mjs'))) throw new Error('The loaded scripts were not listed.');
  const libraries = new Set(scripts.flatMap((url) => url.match(BACK_END_LIBRARY)?.[1] ?? []));
  const checks = [
    atMost('Time against eta', figures.stowlit / figures.eta, 3),
    atMost(
      'The same when a hole needs the JavaScript parser',
      figures['stowlit, with a call in a hole'] / figures.eta,
      3,
    ),
    atMost("Back ends' libraries loaded", libraries.size, 0, ''),
  ];
  return { title: 'Importing and first rendering in a new process', unit: 'ms', figures, checks };
}
