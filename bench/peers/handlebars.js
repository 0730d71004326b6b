import { parseExpressionAt } from 'acorn';
import Handlebars from 'handlebars';

/** Rewrites a JavaScript expression. In a loop the context is the item, which is faster than a block parameter. */
function expression(code, item) {
  const write = (node) => {
    if (node.type === 'Literal') return node.raw;
    if (node.type === 'Identifier') return node.name === 'it' && item ? '..' : 'this';
    if (node.type === 'CallExpression') return `(${node.callee.property.name} ${node.arguments.map(write).join(' ')})`;
    if (node.type === 'ObjectExpression') {
      return node.properties.map(({ key, value }) => `${key.name}=${write(value)}`).join(' ');
    }
    return `${write(node.object)}/${node.computed ? `[${node.property.raw}]` : node.property.name}`;
  };
  return write(parseExpressionAt(code, 0, { ecmaVersion: 'latest' }));
}

const bare = (code) => code.replace(/^\((.*)\)$/, '$1');

export const syntax = {
  expression,
  escaped: ({ code }) => `{{${bare(code)}}}`,
  raw: ({ code }) => `{{{${bare(code)}}}}`,
  if: ({ code, body, otherwise }) => `{{#if ${code}}}${body}${otherwise ? `{{else}}${otherwise}` : ''}{{/if}}`,
  each: ({ code, body }) => `{{#each ${code}}}${body}{{/each}}`,
  include: ({ name, code = 'this' }) => `{{> ${name} ${code}}}`,
};

export function create({ partials, helpers }) {
  const handlebars = Handlebars.create();
  handlebars.registerHelper(helpers);
  const options = {
    knownHelpers: Object.fromEntries(Object.keys(helpers).map((name) => [name, true])),
    knownHelpersOnly: true,
    assumeObjects: true,
    data: false,
    explicitPartialContext: true,
    preventIndent: true,
    ignoreStandalone: true,
  };
  const compile = (source) => handlebars.compile(source, options);
  for (const [name, source] of partials) handlebars.registerPartial(name, compile(source));
  return compile;
}
