import { Engine } from 'stowlit';
import { rowAt } from '../pages/table.js';
import { peerNames, prepare } from '../peers/index.js';
import { race } from '../support/race.js';
import { atLeast } from '../support/targets.js';

const CARDS = 8;
const data = Object.fromEntries(Array.from({ length: CARDS }, (_, index) => [`card${index}`, rowAt(index)]));

/** Forty holes, in text, an attribute and a URL. */
function pageOf(print) {
  const cards = Object.keys(data).map((card) => {
    const hole = (field) => print(`it.${card}.${field}`);
    return `<article title="${hole('firm')}">
  <h2><a href="/customers/${hole('id')}">${hole('name')}</a></h2>
  <p class="contact">Write to ${hole('email')} about orders and invoices.</p>
  <p class="note">${hole('note')}</p>
</article>\n`;
  });
  return `<h1>Edition SERIAL</h1>\n${cards.join('')}`;
}

/** No source is ever seen twice, or the engine's cache, or V8's, would do the work. */
function editions(source) {
  const [before, after] = source.split('SERIAL');
  let serial = 0;
  return () => before + serial++ + after;
}

export default async function compile(settings) {
  const engine = new Engine();
  const ours = editions(pageOf((path) => `\${ ${path} }`));
  const peers = peerNames.map((name) => {
    const peer = prepare(name, { page: pageOf((path) => `{{ ${path} }}`) });
    const theirs = editions(peer.source);
    return [name, () => peer.compile(theirs())(data)];
  });
  const figures = await race([['stowlit', async () => (await engine.compile(ours()))(data)], ...peers], settings);
  const checks = [atLeast('Speed against eta', figures.eta / figures.stowlit, 0.7)];
  return { title: 'Compiling and first rendering 40 holes', unit: 'µs', figures, checks };
}
