import { Eta } from 'eta';
import { javaScriptBetween } from './notation.js';

export const syntax = {
  ...javaScriptBetween('<%', '%>'),
  escaped: ({ code }) => `<%= ${code} %>`,
  raw: ({ code }) => `<%~ ${code} %>`,
  include: ({ name, code }) => `<%~ include('@${name}'${code ? `, ${code}` : ''}) %>`,
};

export function create({ partials }) {
  const eta = new Eta({ autoEscape: true, autoTrim: false, cache: true, debug: false, useWith: false });
  // Names that start with @ skip path resolution.
  for (const [name, source] of partials) eta.loadTemplate(`@${name}`, source);
  return (source) => {
    const template = eta.compile(source);
    return (data) => eta.render(template, data);
  };
}
