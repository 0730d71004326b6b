import ejs from 'ejs';
import { javaScriptBetween } from './notation.js';

export const syntax = {
  ...javaScriptBetween('<%', '%>'),
  escaped: ({ code }) => `<%= ${code} %>`,
  raw: ({ code }) => `<%- ${code} %>`,
  include: ({ name, code }) => `<%- include('${name}'${code ? `, ${code}` : ''}) %>`,
};

let instances = 0;

export function create({ partials }) {
  // The cache belongs to the module, so each instance has keys of its own.
  const prefix = `${instances++}/`;
  const keys = new Map(partials.map(([name]) => [name, { filename: prefix + name }]));
  const options = {
    // No `with`, no line tracking and no copy of the data.
    strict: true,
    localsName: 'it',
    compileDebug: false,
    unsafePrototypeLocals: true,
    // Without an includer, every include looks for its file, cached or not.
    cache: true,
    includer: (name) => keys.get(name),
  };
  for (const [name, source] of partials) ejs.cache.set(prefix + name, ejs.compile(source, options));
  return (source) => ejs.compile(source, options);
}
