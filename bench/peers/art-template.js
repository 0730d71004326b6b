import template from 'art-template';
import { javaScriptBetween } from './notation.js';

// The native syntax has plain loops, where {{each}} calls a function for every item.
export const syntax = {
  ...javaScriptBetween('<%', '%>'),
  expression: (code) => code.replace(/\bit\b/g, '$$data'),
  escaped: ({ code }) => `<%= ${code} %>`,
  raw: ({ code }) => `<%- ${code} %>`,
  include: ({ name, code }) => `<% include('${name}'${code ? `, ${code}` : ''}) %>`,
};

let instances = 0;

export function create({ partials, helpers }) {
  const prefix = `/${instances++}/`;
  const keys = new Map(partials.map(([name]) => [name, prefix + name]));
  template.defaults.imports.helpers = helpers;
  // Minimizing would change the page.
  const options = { escape: true, debug: false, compileDebug: false, cache: true, minimize: false };
  options.resolveFilename = (name) => keys.get(name) ?? name;
  for (const [filename, source] of partials) template.compile({ ...options, filename, source });
  return (source) => template.compile({ ...options, source });
}
