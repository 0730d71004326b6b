// Each page is written once for all the peers, and translated into the syntax of each before anything is timed:
//   {{ value }}  {{raw value}}  {{if test}}…{{else}}…{{end}}  {{each item of list}}…{{end}}
//   {{include name}}  {{include name data}}
// An expression is a path, a literal, an object or a call of a helper, since Handlebars allows no more.
// `it` is the template's data. A partial gets the data that its include names, or else its includer's.

const TAG = /\{\{(?:(raw|if|else|each|include|end)\b)? *(.*?) *\}\}(?!\})/;

/** Reads a template as a tree of strings and `{ kind, … }` nodes. */
function parse(source) {
  const root = { body: [] };
  const open = [root];
  const pieces = source.split(TAG);
  for (let index = 0; index < pieces.length; index += 3) {
    const [text, kind = 'escaped', code] = pieces.slice(index, index + 3);
    const parent = open.at(-1);
    const siblings = parent.otherwise ?? parent.body;
    if (text) siblings.push(text);
    if (code === undefined) break;
    if (kind === 'end') open.pop();
    else if (kind === 'else') parent.otherwise = [];
    else {
      const node = { kind, code, body: [] };
      if (kind === 'each') [, node.item, node.code] = code.match(/(\w+) of (.*)/);
      if (kind === 'include') [, node.name, node.code] = code.match(/(\w+) *(.+)?/);
      siblings.push(node);
      if (kind === 'if' || kind === 'each') open.push(node);
    }
  }
  return root.body;
}

/** Writes a template in a `syntax`, which has a function for each kind of node. `item` is the loop's variable. */
export function translate(source, syntax) {
  const write = (nodes, item) =>
    nodes
      .map((node) => {
        if (typeof node === 'string') return syntax.text?.(node) ?? node;
        return syntax[node.kind]({
          ...node,
          code: node.code && (syntax.expression?.(node.code, item) ?? node.code),
          body: write(node.body, node.item ?? item),
          otherwise: node.otherwise && write(node.otherwise, item),
        });
      })
      .join('');
  const written = write(parse(source));
  return syntax.finish?.(written) ?? written;
}

/** Control flow for the engines that take plain JavaScript between `open` and `close`. */
export const javaScriptBetween = (open, close) => ({
  if: ({ code, body, otherwise }) =>
    `${open} if (${code}) { ${close}${body}${otherwise ? `${open} } else { ${close}${otherwise}` : ''}${open} } ${close}`,
  each: ({ item, code, body }) =>
    `${open} for (let i = 0, list = ${code}; i < list.length; i++) { const ${item} = list[i]; ${close}${body}${open} } ${close}`,
});
