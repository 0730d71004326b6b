import { Engine, HttpCachier } from 'stowlit';
import { assertEquivalent } from '../support/equivalence.js';
import { interleave, median } from '../support/race.js';
import { serveFiles } from '../support/surroundings.js';
import { under } from '../support/targets.js';

const DELAY_MS = 50;
const names = Array.from({ length: 20 }, (_, index) => `part${index}`);
const expected = names.map((name) => `<p>${name} of Home</p>`).join('\n');
const files = {
  'home.html': names.map((name) => `\${ await include\`${name}\` }`).join('\n'),
  ...Object.fromEntries(names.map((name) => [`${name}.html`, `<p>${name} of \${ it.title }</p>`])),
};

/** A new engine has nothing in memory, and no connection. It fetches the page too. */
async function coldRender(partialsURL) {
  const start = performance.now();
  const engine = Engine.create(new HttpCachier({ partialsURL }));
  const page = await engine.render('home', { title: 'Home' });
  const elapsed = performance.now() - start;
  await engine.close();
  assertEquivalent([
    ['expected', expected],
    ['stowlit', page],
  ]);
  return elapsed;
}

export default async function cold({ seconds }) {
  const url = await serveFiles(files, DELAY_MS);
  const first = await coldRender(url);
  const [samples] = await interleave([['stowlit', () => coldRender(url)]], { seconds: seconds / 2 });
  const figures = { 'a new engine': median(samples), 'the first in its process, which loads undici': first };
  const checks = [under('Round trips of a new engine', median(samples) / DELAY_MS, 3, '')];
  return { title: `A cold page with 20 partials, ${DELAY_MS} ms away`, unit: 'ms', figures, checks };
}
