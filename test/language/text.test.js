import { expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { testCases } from '../support/forms.js';

testCases({
  'nothing at all': { template: '', output: '' },
  'backticks and backslashes are copied': {
    template: 'run `ls` in C:\\temp\\x \\n \\u00',
    output: 'run `ls` in C:\\temp\\x \\n \\u00',
  },
  'the three escapes': { template: '\\${a} \\\\${2} \\`', output: '${a} \\2 `' },
  'a lone dollar or brace': { template: '$ {a} $5 } $${3}', output: '$ {a} $5 } $3' },
  'every kind of line end': { template: 'a\rb\r\nc\n${1}\u2028', output: 'a\rb\r\nc\n1\u2028' },
  'a printed literal keeps the line ends of the file': {
    template: '${ `a\r\nb\\nc\\\r\nd\re` }',
    output: 'a\r\nb\ncd\re',
  },
  'an unprinted literal follows JavaScript': { template: '${ `a\r\nb`.length }', output: '3' },
  'verbatim keeps holes and escapes': { template: '${ verbatim`${ x } \\n \\u` }', output: '${ x } \\n \\u' },
  'verbatim need not hold JavaScript': {
    template: "${ verbatim`${ it's } and ${` }!${1}",
    output: "${ it's } and ${!1",
  },
  'a comment may hold nested literals': { template: 'a${ comment`${ x ? `<b>${ y }` : no no }` }b', output: 'ab' },
  'a brace in a regex, string or comment': { template: '${ /}/.source }${ "}" /* } */ }${ 1 // }\n}', output: '}}1' },
  'an object literal starts a hole': { template: '${ { a: 7 }.a }', output: '7' },
  'a byte-order mark is dropped': { template: '\ufeffhi', output: 'hi' },
  'a value that looks like a hole stays text': { template: '${a}', data: { a: '${b}`\\', b: 1 }, output: '${b}`\\' },
  'an empty hole': { template: 'a\n ${ }', error: { code: 'SYNTAX', line: 2, column: 5 } },
  'a hole that is never closed': { template: 'a\n ${ it.a ', error: { code: 'SYNTAX', line: 2, column: 2 } },
  'a statement in a hole': { template: '${ if (a) b }', error: { code: 'SYNTAX', line: 1, column: 4 } },
  'two expressions in a hole': { template: '\r\r${ a b }', error: { code: 'SYNTAX', line: 3, column: 6 } },
  'a stray bracket': { template: '${ a) }', error: { code: 'SYNTAX', column: 5 } },
  'a bad regular expression': { template: 'a\n${ /(/.test(a) }', error: { code: 'SYNTAX', line: 2, column: 5 } },
  'a regular expression that only newer engines know': {
    template: 'a\n${ /(?i:a)/.test("A") }',
    ...(Number.parseInt(process.versions.node, 10) < 23
      ? { error: { code: 'SYNTAX', line: 2, column: 5 } }
      : { output: 'a\ntrue' }),
  },
  'names in any script': { template: '${ größe + 名 + 𠮷 }', data: { größe: 1, 名: 2, 𠮷: 3 }, output: '6' },
  'import.meta': { template: '${ import.meta.url }', error: { code: 'SYNTAX' } },
  'nesting too deep to compile': {
    template: `\${ ${'['.repeat(20000)}${']'.repeat(20000)} }`,
    error: { code: 'LIMIT', line: 1 },
  },
});

const nested = (open, inner, close, depth) => `\${ ${open.repeat(depth)}${inner}${close.repeat(depth)} }`;

test.each([
  ['`${', '1', '}`'],
  ['(', '1', ')'],
  ['0 ? 0 : ', '1', ''],
  ['+ ', '1', ''],
  ['await ', '1', ''],
  ['[1].map(() => ', '1', ')'],
  ['(() => { return ', '1', ' })()'],
  ['', '1', ' * 1'],
  ['', '[1]', '?.concat()'],
  ['', '[1]', '.filter(Boolean)'],
])('%s%s%s nests 50 deep, and is refused at 50,000', async (open, inner, close) => {
  const engine = new Engine();
  expect(await engine.renderString(nested(open, inner, close, 50))).toBe('1');
  await expect(engine.renderString(nested(open, inner, close, 50_000))).rejects.toMatchObject({
    code: 'LIMIT',
    line: 1,
  });
});
