import { afterEach, expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { testCases } from '../support/forms.js';

class Account {
  get label() {
    return 'from a getter';
  }
}

testCases({
  'params, then the context, then globals': {
    template: '${ include("p", { a: "P" }) }',
    partials: { p: '${a}${b}${c}' },
    data: { a: 'C', b: 'C' },
    options: { globals: { a: 'G', b: 'G', c: 'G' } },
    output: 'PCG',
  },
  'a key whose value is undefined still counts': {
    template: '[${ include("p", { a: undefined }) }]',
    partials: { p: '${a}' },
    data: { a: 1 },
    output: '[]',
  },
  'a declared variable comes first': { template: '${ [1].map(a => a) }${a}', data: { a: 2 }, output: '12' },
  'declarations of every kind': {
    template:
      '${ (() => { var a = f(); function f() { return 1 } class K { b = b } try { throw 2 } catch ({ c = 3 }) { for (const [d] of [[4]]) return [a, new K().b, c, d] } })() }',
    data: { b: 'B' },
    output: '1B34',
  },
  'shorthand properties and labels': {
    template: '${ (() => { a: for (;;) break a; return JSON.stringify({ a, b: a }).length })() }',
    data: { a: 1 },
    output: '13',
  },
  'statements without semicolons': {
    template: '${ (() => {\n const out = []\n xs.forEach(x => out.push(x))\n return out })() }',
    data: { xs: [1, 2] },
    output: '12',
  },
  'getters of a class': { template: '${label}', data: () => new Account(), output: 'from a getter' },
  'Object.prototype never counts': {
    template: '${ typeof toString } ${ typeof constructor } ${valueOf}',
    data: { valueOf: 'mine' },
    output: 'undefined undefined mine',
  },
  'data comes before a JavaScript global': {
    template: '${URL} ${Map} ${ Math.max(1, 2) } ${ String(3) }',
    data: { URL: 'u', Map: 'm', String: 's' },
    output: 'u m 2 3',
  },
  'other globals are out of reach': {
    template: '${ typeof performance } ${ typeof globalThis.performance }',
    output: 'undefined object',
  },
  'words that only strict code reserves': {
    template: '${ package.name } ${ public ? 1 : 0 }',
    data: { package: { name: 'n' }, public: true },
    output: 'n 1',
  },
  'this is the context': {
    template: '${ this.a }${ [1].map(() => this.a) }${ ({ a: 2, f() { return this.a } }).f() }',
    data: { a: 1 },
    output: '112',
  },
  'other names for it and params': {
    template: '${ ctx.a }${it}${ include("p", { b: 3 }) }',
    partials: { p: '${ args.b }' },
    options: { varName: 'ctx', includesParametersName: 'args' },
    data: { a: 1, it: 2 },
    output: '123',
  },
  'data cannot replace internal names': {
    template: '${ it.$$f }${nothing}${ raw("<") }${ params.a }',
    data: { $$f: 1, nothing: 'x', raw: 'y', params: { a: 'z' } },
    output: '1<',
  },
  'a function in the data keeps its this': {
    template: '${ greet("<") }',
    data: () => ({
      who: 'me',
      greet(mark) {
        return this.who + mark;
      },
    }),
    output: 'me&lt;',
  },
  'an optional call of a missing name': { template: '[${ absent?.() }]', output: '[]' },
  'a partial is its own name': {
    template: '${ include`shop/row` }',
    partials: { 'shop/row': '${ /^shop.row/.test(__template) }' },
    output: 'true',
  },
  'a helper': {
    template: '${ shout(a) }${ [a].map(shout) }',
    helpers: [
      function shout(text) {
        return `${text}!`;
      },
    ],
    data: { a: '<' },
    output: '&lt;!&lt;!',
  },
  'an async helper': {
    template: '${ twice(2) }',
    helpers: [
      async function twice(n) {
        return n * 2;
      },
    ],
    output: '4',
  },
  'a helper replaces a directive': {
    template: '${ range(2) }',
    helpers: [
      function range(n) {
        return `own ${n}`;
      },
    ],
    output: 'own 2',
  },
  'a helper with the names of the template': {
    template: '${ include("p", { n: 2 }) }',
    partials: { p: '${ list() }', dot: '<i>${n}</i>' },
    helpers: [
      function mark(text) {
        return `${text}*`;
      },
      new Function(
        'return function list() { return html`<ul>${ repeat(it.xs, x => `<li>${ mark(x) }</li>`) }</ul>${ include("dot", params) }` }',
      )(),
    ],
    data: { xs: ['<'] },
    output: '<ul><li>&lt;*</li></ul><i>2</i>',
  },
  'directives can be turned off': {
    template: '${ range(1) }${ raw("<") }',
    options: { directives: false },
    data: () => ({ range: () => 'data' }),
    output: 'data<',
  },
  'an unknown name': {
    template: '<p>\n  ${ 1 + titel }',
    error: { code: 'RENDER', line: 2, column: 10, message: expect.stringContaining('titel') },
  },
  'an unknown function': {
    template: '\n${ fromat(1) }',
    error: { code: 'RENDER', line: 2, message: expect.stringContaining('fromat') },
  },
  'a reserved name': { template: '${ [1].map($$f => 1) }', error: { code: 'SYNTAX' } },
});

afterEach(() => {
  delete Object.prototype.planted;
});

test('assigning to a bare name leaves the data alone', async () => {
  const data = Object.freeze({ n: 1, xs: [1, 2] });
  const template = '${n}${ xs.map(x => n += x) }${ ++n }${ ([fresh] = [7], fresh) }';
  expect(await new Engine().renderString(template, data)).toBe('12457');
});

test('a polluted Object.prototype is not data', async () => {
  const renderer = await new Engine().compile('${planted}');
  Object.defineProperty(Object.prototype, 'planted', { value: 'bad', configurable: true, writable: true });
  await expect(renderer({})).rejects.toMatchObject({ code: 'RENDER' });
  expect(await renderer({ planted: 'good' })).toBe('good');
});
