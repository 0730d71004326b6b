// Turns a flat module into the text that `src/cachiers/serialize/link.ts` reads: one minified top-level declaration
// a line, each with a name that can be told from all else without parsing, and then a line of exports.
import { parse } from 'acorn';
import { transformSync } from 'esbuild';
import { minify_sync } from 'terser';

const TOP_LEVEL = /(?<![\w$])\$[A-Z][\dA-Za-z](?![\w$])/g;
const UPPER = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
const SECOND = `${UPPER.toLowerCase()}${UPPER}0123456789`;

const nameAt = (index) => `$${UPPER[Math.floor(index / SECOND.length)]}${SECOND[index % SECOND.length]}`;
const treeOf = (code) => parse(code, { ecmaVersion: 'latest', allowReturnOutsideFunction: true });

/** The identifiers in a node that stand for variables. `short` marks those that are keys as well. */
function variablesIn(node, found = []) {
  if (node.type === 'Identifier') found.push(node);
  if (node.shorthand) (node.value.left ?? node.value).short = true;
  for (const [field, child] of Object.entries(node)) {
    if (field === 'label' || ((field === 'key' || field === 'property') && !node.computed)) continue;
    for (const each of [child].flat()) if (each?.type) variablesIn(each, found);
  }
  return found;
}

/** Each as `{ name, node, before, after }`, where the last two are the text that makes the node a statement. */
function declarationsOf(statement, code) {
  if (statement.id) return [{ name: statement.id.name, node: statement, before: '', after: '' }];
  const { declarations = [{}], kind } = statement;
  return declarations.map((node) => {
    if (node.id?.type === 'Identifier') return { name: node.id.name, node, before: `${kind} `, after: ';' };
    throw new Error(
      `The top level may only declare plain names: ${code.slice(statement.start, statement.start + 200)}`,
    );
  });
}

/** Line ends are left only in template literals, and tags only in literals. */
const onOneLine = (text) => text.replaceAll('\n', '\\n').replace(/<(?=\/?script|!--)/gi, '\\x3c');

/**
 * Neither tool touches the top-level names, or gives one of them to anything else. terser gives the functions' own
 * variables the same names throughout, which compresses better.
 */
function minified(body) {
  const { code } = transformSync(body, { minify: true, legalComments: 'none', treeShaking: false });
  return minify_sync(code, { ecma: 2022, compress: false, format: { ascii_only: true, wrap_func_args: false } }).code;
}

export function declarationLines(module) {
  const [, body, list] = /^([\s\S]*)\bexport \{([^}]*)\};?\s*$/.exec(module);
  const exported = list.split(',').map((each) => each.trim().split(' as '));
  const code = minified(body);
  const declarations = treeOf(code).body.flatMap((statement) => declarationsOf(statement, code));
  const names = new Map(declarations.map(({ name }, index) => [name, nameAt(index)]));
  const lines = declarations.map(({ name, node, before, after }) => {
    const variables = variablesIn(node).filter((each) => names.has(each.name));
    let line = before;
    let end = node.start;
    for (const variable of variables.sort((one, other) => one.start - other.start)) {
      line += code.slice(end, variable.start) + (variable.short ? `${variable.name}:` : '') + names.get(variable.name);
      end = variable.end;
    }
    line = onOneLine(line + code.slice(end, node.end) + after);
    if (line.match(TOP_LEVEL).length !== variables.length) throw new Error(`${name} has text that looks like a name.`);
    return line;
  });
  const text = [...lines, `return{${exported.map(([inner, outer = inner]) => `${outer}:${names.get(inner)}`)}}`].join(
    '\n',
  );
  treeOf(text);
  return text;
}
