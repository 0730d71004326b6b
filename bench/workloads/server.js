import autocannon from 'autocannon';
import { assertEquivalent } from '../support/equivalence.js';
import { interleave, median } from '../support/race.js';
import { startScript } from '../support/surroundings.js';
import { observed } from '../support/targets.js';

const EXAMPLE = 'stowlit, examples/server (streamed)';
const WHOLE = 'stowlit, res.render';

async function pageAt(script, env) {
  const { greeting } = await startScript(script, env);
  return `${greeting.match(/http:\S+/)[0]}che.html`;
}

const read = async (url) => (await (await fetch(url)).text()).replace(/nonce="[^"]*"/g, 'nonce');

async function requestsPerSecond(url) {
  const { errors, non2xx, duration, requests } = await autocannon({ url, connections: 32, duration: 1 });
  if (errors || non2xx) throw new Error(`${errors + non2xx} requests for ${url} failed.`);
  return requests.total / duration;
}

export default async function server({ seconds }) {
  const urls = {
    [EXAMPLE]: await pageAt('examples/server/server.js', { PORT: 0, PANEL_DELAY: 0 }),
    [WHOLE]: await pageAt('bench/servers/atlas.js', { ENGINE: 'stowlit' }),
    EJS: await pageAt('bench/servers/atlas.js', { ENGINE: 'EJS' }),
  };
  const [streamed, whole, ejs] = await Promise.all(Object.values(urls).map(read));
  assertEquivalent([
    [WHOLE, whole],
    ['EJS', ejs],
  ]);
  // The streamed page has the same lines, but sends its panel last, with a placeholder and a script.
  const missing = whole.split(/\n|<\/?tbody>/).find((line) => !streamed.includes(line));
  if (missing) throw new Error(`The streamed page lacks: ${missing}`);

  const turns = Object.entries(urls).map(([name, url]) => [name, () => requestsPerSecond(url)]);
  await interleave(turns, { rounds: 2 });
  const samples = await interleave(turns, { rounds: Math.ceil(seconds * 0.6) });
  const figures = Object.fromEntries(turns.map(([name], index) => [name, median(samples[index])]));
  const checks = [
    observed('examples/server against EJS', figures[EXAMPLE] / figures.EJS),
    observed('res.render against EJS', figures[WHOLE] / figures.EJS),
  ];
  return { title: 'The atlas page from Express', unit: 'requests/s', figures, checks };
}
