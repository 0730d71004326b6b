import pug from 'pug';

// Markup goes in as piped text, which pug compiles to the same constants as tags, and with no call for an attribute.
// Statements are fenced by NUL until `finish` puts each on a line of its own.
const statement = (code) => `\0${code}\0`;
const nested = (body) => `${statement('>')}${body}${statement('<')}`;

function finish(written) {
  const lines = [];
  let depth = 0;
  const add = (line) => lines.push('  '.repeat(depth) + line);
  for (const [index, piece] of written.split('\0').entries()) {
    if (index % 2 === 0) for (const line of piece ? piece.split('\n') : []) add(line ? `| ${line}` : '|');
    else if (piece === '>') depth++;
    else if (piece === '<') depth--;
    else add(piece);
  }
  return lines.join('\n');
}

export const syntax = {
  text: (text) => text.replace(/[#!]\{|#\[/g, '\\$&'),
  escaped: ({ code }) => statement(`= ${code}`),
  raw: ({ code }) => statement(`!= ${code}`),
  if: ({ code, body, otherwise }) =>
    statement(`if ${code}`) + nested(body) + (otherwise ? statement('else') + nested(otherwise) : ''),
  each: ({ item, code, body }) => statement(`each ${item} in ${code}`) + nested(body),
  // pug's `include` takes no parameters. Its way is a mixin, which is compiled into the page.
  include: ({ name, code = 'it' }) => statement(`+${name}(${code})`),
  finish,
};

export function create({ partials }) {
  const mixins = partials.map(([name, source]) => `mixin ${name}(it)\n${source.replace(/^/gm, '  ')}\n`).join('');
  return (source) => pug.compile(`${mixins}- const it = self\n${source}`, { self: true, compileDebug: false });
}
