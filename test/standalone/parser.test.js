// The small acorn of the browser builds and of serialized renderers, against the whole package.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as whole from 'acorn';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { smallAcorn } from '../../scripts/library/acorn.js';
import { REPOSITORY } from '../support/app.js';

const small = new Function(`${smallAcorn().replaceAll('export const', 'const')} return { parse };`)();

const OPTIONS = { ecmaVersion: 'latest', allowReturnOutsideFunction: true };
const withBigInts = (_, value) => (typeof value === 'bigint' ? `${value}n` : value);

/** The tree, or where and why there is none. The engine has its own words for a bad regular expression. */
function answer({ parse }, code, sourceType = 'script') {
  try {
    return JSON.stringify(parse(code, { ...OPTIONS, sourceType }), withBigInts);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return `${error.pos}: ${/regular expression|RegExp/.test(error.message) ? 'regular expression' : error.message}`;
  }
}

function expectSame(code) {
  expect(answer(small, code)).toBe(answer(whole, code));
  // A hole is part of a module, but never its top level.
  const hole = `async () => {${code}\n}`;
  if (!/^[^{]*}/.test(code)) expect(answer(small, hole, 'module')).toBe(answer(whole, hole, 'module'));
}

test.each(['node_modules/acorn/dist/acorn.js', 'node_modules/handlebars/dist/handlebars.min.js', 'dist/lite.cjs'])(
  'gives the same tree for %s',
  (file) => {
    const code = readFileSync(join(REPOSITORY, file), 'utf8');
    const tree = answer(small, code);
    expect(tree.slice(0, 18)).toBe('{"type":"Program",');
    expect(tree === answer(whole, code)).toBe(true);
  },
);

test.each([
  ['größe + 名前 + 𠮷 + a\u200d + a·b + ℮ + x𝟘', true],
  ['\\u{20bb7} + \\u0061', true],
  ['𝟘', false],
  ['a😀', false],
  ['·', false],
  ['\\u{1f600}', false],
  ['/(?<year>\\d{4})\\k<year>/du; /[\\p{L}--[a-z]]/v; /]{/', true],
  ['a; /(/', false],
  ['/\\p{Nothing}/u', false],
  ['/a/gg', false],
  ['/a/uv', false],
  ['import("a").then(b)', true],
  ['import a from "a"', false],
  ['export default 1', false],
  ['class A { static #a = 1; static { A.#a } }', true],
  ['let a; let a', false],
])('%s', (code, isValid) => {
  expectSame(code);
  expect(answer(small, code).startsWith('{')).toBe(isValid);
});

test('gives the same answer for any run of tokens', () => {
  const words = 'a é 𠮷 😀 let const var async await yield function class new for of in if else return import export';
  const marks = '( ) [ ] { } , ; : . ?. ... => = + ++ * ? ` ${ \' " / /x/ /(/ /* // \\ # 1 1n 08';
  const tokens = [...words.split(' ').map((word) => `${word} `), ...marks.split(' '), '\n', 'a', 'a'];
  const code = fc.array(fc.constantFrom(...tokens), { maxLength: 7 }).map((parts) => parts.join(''));
  fc.assert(fc.property(code, expectSame), { numRuns: 10_000, seed: 7 });
});
