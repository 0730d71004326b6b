// acorn as browsers and serialized renderers download it: without what a template cannot reach, and without what the
// JavaScript engine can do in its place. `test/standalone/parser.test.js` holds it to the answers of the whole.
import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'acorn';
import { transformSync } from 'esbuild';
import { inRepository } from './index.js';
import { members, whole } from './wrap.js';

const identifierStart = String.raw`/\p{ID_Start}/u`;
const identifierPart = String.raw`/[\p{ID_Continue}\u200c\u200d]/u`;

/** How a top-level statement starts, and the code that takes its place. */
const SWAPS = [
  // The tables of Unicode.
  [/^var (astralIdentifierStartCodes|nonASCIIidentifierStart) /, (name) => `var ${name} = ${identifierStart};`],
  [/^var (astralIdentifierCodes|nonASCIIidentifier) /, (name) => `var ${name} = ${identifierPart};`],
  [
    /^function (isInAstralSet)\b/,
    (name) => `var ${name} = (code, set) => code > 0 && set.test(String.fromCodePoint(code));`,
  ],
  // The grammar of regular expressions.
  [/^var (RegExpValidationState) /, (name) => `var ${name} = class { reset(...literal) { this.literal = literal; } };`],
  [/^(pp\S*\.validateRegExpFlags) /, (name) => `${name} = () => {};`],
  [
    /^(pp\S*\.validateRegExpPattern) /,
    (name) => `${name} = function ({ literal: [start, pattern, flags] }) {
      try { RegExp(pattern, flags); } catch ({ message }) { this.raise(start, message); }
    };`,
  ],
  [/^(pp\S*\.regexp_|(var )?BranchID|RegExpValidationState\.|var ecma\d+(Binary|Script)|var unicode|for \()/],
  // Declarations of imports and exports, which are refused before they are read.
  [/^pp\S*\.(\w*Export\w*|parseImport((Default|Namespace)?Specifiers?|Attribute)?|parseWithClause) /],
  [/^Parser\.(acorn|extend|parseExpressionAt|tokenizer) /],
  [/^export /, () => 'result = { Parser, parse, tokTypes: types$1 };'],
];

const VERSION_TEST = /\b(this\.)?options\.ecmaVersion(?= [<>]=? \d{1,2}\b| === \d)/g;
const UNUSED_OPTIONS =
  /\b(this|parser|p)\.options\.(locations|ranges|onComment|onInsertedSemicolon|onTrailingComma|preserveParens|directSourceFile)\b/g;

function swapped(source) {
  const unused = new Set(SWAPS);
  const statements = parse(source, { ecmaVersion: 'latest', sourceType: 'module' }).body.map(({ start, end }) => {
    const statement = source.slice(start, end);
    const swap = SWAPS.find(([opening]) => opening.test(statement));
    if (!swap) return statement;
    unused.delete(swap);
    const [opening, write] = swap;
    return write?.(opening.exec(statement)[1]) ?? '';
  });
  for (const [opening] of unused) throw new Error(`This version of acorn has no statement like ${opening}.`);
  return statements.join('\n');
}

/** The parser's methods and fields that the compiler never names. A one-word name may be a node's or a built-in too. */
function innerNames(source) {
  const folder = inRepository('src/compiler');
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const named = new Set(files.flatMap((name) => readFileSync(`${folder}/${name}`, 'utf8').match(/\w+/g)));
  const assigned = source.matchAll(/\b(?:pp[$\d]*|this|prototypeAccessors)\.([a-z]+[A-Z]\w*)(?:\.get)? =\s/g);
  return [...new Set([...assigned].map(([, name]) => name))].filter((name) => !named.has(name));
}

/** The source of an ES module. It always reads the latest JavaScript, and gives offsets but no lines. */
export function smallAcorn() {
  const source = swapped(readFileSync(inRepository('node_modules/acorn/dist/acorn.mjs'), 'utf8'))
    .replace(VERSION_TEST, '1e8')
    .replace(UNUSED_OPTIONS, 'false');
  const mangleProps = new RegExp(`^(${innerNames(source).join('|')})$`);
  const { code } = transformSync(source, { format: 'esm', treeShaking: true, minifySyntax: true, mangleProps });
  return whole(code) + members(['Parser', 'parse', 'tokTypes']);
}
