import * as art from './art-template.js';
import * as doT from './dot.js';
import * as EJS from './ejs.js';
import * as eta from './eta.js';
import * as Handlebars from './handlebars.js';
import { translate } from './notation.js';
import * as pug from './pug.js';
import * as Vento from './vento.js';

/** Each has a `syntax`, and `create({ partials, helpers })`, which gives a function from source to renderer. */
export const peers = { eta, pug, 'art-template': art, doT, Handlebars, EJS, Vento };
export const peerNames = Object.keys(peers);

/** Sets a peer up for a page in the shared notation, and gives its `source` and the function to `compile` it. */
export function prepare(name, { page, partials = {}, helpers = {} }) {
  const { syntax, create } = peers[name];
  // A global is the cheapest way for generated code to reach a function.
  globalThis.helpers = Object.assign(globalThis.helpers ?? {}, helpers);
  const translated = Object.entries(partials).map(([key, source]) => [key, translate(source, syntax)]);
  return { source: translate(page, syntax), compile: create({ partials: translated, helpers }) };
}

/** A `[name, render]` for each peer, compiled ahead. */
export function peerEntries(templates, data, names = peerNames) {
  return names.map((name) => {
    const { source, compile } = prepare(name, templates);
    const render = compile(source);
    return [name, () => render(data)];
  });
}
