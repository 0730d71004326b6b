import { testCases } from '../support/forms.js';

const soon = (value, ms = 1) => new Promise((resolve) => setTimeout(resolve, ms, value));
async function* slowly(...items) {
  for (const item of items) yield await soon(item);
}

testCases({
  'empty and falsy values': {
    template: '${null}|${undefined}|${nothing}|${0}|${false}|${""}|${1n}',
    output: '|||0|false||1',
  },
  'the falsy left of &&': { template: '${0 && "a"}${false && "b"}${NaN && "c"}${1 && 0}', output: '0' },
  'the left of || and ?? is text': {
    template: '${a || "<i>"}${b ?? "<i>"}${c ?? "<i>"}',
    data: { a: '<', b: 0, c: null },
    output: '&lt;0<i>',
  },
  'nested arrays': { template: '${xs}', data: { xs: [1, [null, ['<']], true] }, output: '1&lt;true' },
  'other iterables': { template: '${new Set(["<", 2])}${new Map([[1, 2]])}${[3].values()}', output: '&lt;2123' },
  'objects with a string form': {
    template: '${new URL("https://a.example/?a&b")} ${new URLSearchParams({ a: 1, b: 2 })} ${own}',
    data: () => ({ own: { toString: () => '<own>' } }),
    output: 'https://a.example/?a&amp;b a=1&amp;b=2 &lt;own&gt;',
  },
  'promises at any depth, in order': {
    template: '${a}-${b}',
    data: () => ({ a: soon([soon('<', 9), new Set([soon(2)])], 5), b: soon('b') }),
    output: '&lt;2-b',
  },
  'an async iterable': { template: '${rows}', data: () => ({ rows: slowly('<', 2) }), output: '&lt;2' },
  'bytes that break within a character': {
    template: '${bytes}',
    data: () => ({ bytes: slowly(new Uint8Array([0xc3]), new Uint8Array([0xa9, 60])) }),
    output: 'é&lt;',
  },
  'await at the top level': {
    template: 'a${ (await p).n + 1 }b${ await 2 }',
    data: () => ({ p: soon({ n: 1 }) }),
    output: 'a2b2',
  },
  'arithmetic before the first literal': { template: '${ 1 + 2 + "<br>" + 3 + 4 + (5 + 6) }', output: '3<br>3411' },
  'an object': { template: '\n ${o}', data: { o: {} }, error: { code: 'RENDER', line: 2, column: 4 } },
  'an object with no prototype': { template: '${ Object.create(null) }', error: { code: 'RENDER' } },
  'an object in a list': { template: '${xs}', data: { xs: [1, { a: 1 }] }, error: { code: 'RENDER' } },
  'an object that a promise gives': {
    template: '\n${p}\n${1}',
    data: () => ({ p: soon({}) }),
    error: { code: 'RENDER', line: 2 },
  },
  'data cannot forge a string form or markup': {
    template: '${o}',
    data: { o: { toString: '<b>', text: '<b>' } },
    error: { code: 'RENDER' },
  },
  'a function': { template: '${ () => 1 }', error: { code: 'RENDER' } },
  'a promise that rejects': {
    template: '${1}\n${ Promise.reject(new Error("no")) }\n${2}',
    error: { code: 'RENDER', line: 2, cause: { message: 'no' } },
  },
  'a method that is not there': { template: '${ it.nope() }', error: { reason: 'it.nope is not a function' } },
  'a method of a bare name that is not there': {
    template: '${ a.b.nope() }',
    data: { a: { b: 1 } },
    error: { reason: '….b.nope is not a function' },
  },
  'a promise that rejects while another is awaited': {
    template: '${ await slow }\n${failing}',
    data: () => ({ slow: soon('', 20), failing: soon().then(() => Promise.reject(new Error('no'))) }),
    error: { code: 'RENDER', line: 2 },
  },
  'a thrown string': { template: '${ (() => { throw "plain" })() }', error: { code: 'RENDER', cause: 'plain' } },
  'a failure after an await': {
    template: '${ await p }\n\n${ it.a.b }',
    data: () => ({ p: soon(1) }),
    error: { code: 'RENDER', line: 3, column: 4 },
  },
  'a failure in a statement': {
    template: '${ (() => {\n const a = 1\n it.a.b\n return a })() }',
    error: { code: 'RENDER', line: 3 },
  },
  'a failure in a chain of calls': {
    template: '${ [1]\n .filter(n => n)\n .nope()\n .length }',
    error: { code: 'RENDER', line: 3 },
  },
  'a failure in an object': { template: '${ String({\n a: 1,\n b: it.a.b }) }', error: { code: 'RENDER', line: 3 } },
});
