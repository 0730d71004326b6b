import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { testCases } from '../support/forms.js';

const soon = (value, ms = 1) => new Promise((resolve) => setTimeout(resolve, ms, value));
const partials = {
  a: '<a>',
  b: '<b>',
  n: '[${ params.n }]',
  'icons/up': '^',
  slow: '${ await wait(n) }',
  'note.txt': '<&',
};
const row = (template, output, data) => ({ template, output, data, partials });

const cases = {
  'with and without await': row('${ await include`a` }${ include`b` }${ partial("a") }', '<a><b><a>'),
  'white space of any kind separates names': row('${ include`\n a\tb\n` }', '<a><b>'),
  'params end a name': row('${ include`n${{ n: 1 }}n ${ it.p } n${ it.p }a` }', '[1][2][2]<a>', { p: { n: 2 } }),
  'a string after a name is another name': row('${ include`a ${ it.s }` }', '<a><b>', { s: 'b' }),
  'a computed name': row(
    '${ include`icons/${ it.i }` }${ include(`icons/${ it.i }`) }${ include(it.gone) }${ include("") }',
    '^^',
    { i: 'up' },
  ),
  'a backslash in a name': row('${ include`icons\\up` }', '^'),
  'params that are promised': row('${ include("n", p) }${ include`n ${p}` }', '[1][1]', () => ({ p: soon({ n: 1 }) })),
  'an include as a value': row('${ include("n", { n: include`a` }) }${ String(await include`b`).length }', '[<a>]3'),
  'an include as a value, with an await in its params': row(
    '${ [await include("n", { n: await p })].concat() }',
    '[1]',
    () => ({ p: soon(1) }),
  ),
  'a text partial is text, also as a value': row(
    '${ include`note.txt` }${ [await include`note.txt a`].concat() }',
    '&lt;&amp;&lt;&amp;&lt;a&gt;',
  ),
  'slow partials keep their order': row('${ [9, 1].map(n => include("slow", { n })) }', '91', () => ({
    wait: (n) => soon(n, n),
  })),
  'nothing later runs before an awaited partial is finished': row(
    '${ await include("slow", { n: 5 }) }${ done.length }',
    '51',
    () => {
      const done = [];
      return { done, wait: (n) => soon(n, n).then(() => done.push(n) && n) };
    },
  ),
  'rows that await an include take turns': row(
    '${ [5, 1].map(async n => await include("slow", { n })) }${done}',
    '5151',
    () => {
      const done = [];
      return { done, wait: (n) => soon(n, n).then(() => done.push(n) && n) };
    },
  ),
  'a missing partial can be caught': row(
    '${ (async () => { try { return await include`gone` } catch (e) { return e.code } })() }',
    'NOT_FOUND',
  ),
  'recursion that ends': {
    template: '${ down({ n: 3 }) }',
    partials: { down: '${n}${ n > 1 && include("down", { n: n - 1 }) }' },
    output: '321',
  },
  'values from another template': {
    template: '${ (await import_vars`words`).hi }',
    partials: { words: 'x${ export_var("hi", await p) }' },
    data: () => ({ p: soon('<') }),
    output: '&lt;',
  },
  'an error names the chain of includes': {
    template: '\n${ include`outer` }',
    partials: { outer: '\n\n  ${ include("inner", {\n a: String(1) }) }', inner: '${ it.a.b }' },
    error: {
      code: 'RENDER',
      template: expect.stringContaining('inner'),
      line: 1,
      column: 4,
      includedFrom: [
        { line: 3, column: 6 },
        { line: 2, column: 4 },
      ],
    },
  },
  'a missing partial is reported at its include': {
    template: 'a\n  ${ include`gone` }',
    error: { code: 'NOT_FOUND', line: 2, column: 6 },
  },
  'a name outside the root': {
    template: '${ include`x/${ it.n }` }',
    data: { n: '../../y' },
    error: { code: 'FORBIDDEN' },
  },
  'recursion that never ends': {
    template: '${ include`ping` }',
    partials: { ping: '${ include`pong` }', pong: '${ await include`ping` }' },
    error: { code: 'LIMIT' },
  },
  'params that are no object': { template: '${ include("a", 5) }', partials, error: { code: 'RENDER' } },
  'await in a plain callback': {
    template: '${ [1].map(() =>\n await include`a`) }',
    error: { code: 'SYNTAX', line: 2, message: expect.stringContaining('async') },
  },
};

testCases(cases);

describe('from a slow store', () => {
  const rendering = Object.entries(cases).filter(([, { output }]) => output !== undefined);
  test.each(rendering)('%s', async (_, { template, partials = {}, data, output }) => {
    const get = (key) => {
      const content = partials[key] ?? partials[key.replace(/\.html$/, '')];
      return soon(content === undefined ? undefined : { content });
    };
    const renderer = await new Engine({ store: { get } }).compile(template);
    for (const _ of ['cold', 'warm'])
      expect(await renderer((typeof data === 'function' ? data() : data) ?? {})).toBe(output);
  });
});

test('concurrent renders keep their own data', async () => {
  const renderer = await new Engine({ partials: { id: '${id}' } }).compile('${ await pause }${ include`id` }');
  const ids = Array.from({ length: 50 }, (_, id) => id);
  const data = ids.map((id) => Object.freeze({ id, pause: soon('', (id * 7) % 13) }));
  expect(await Promise.all(data.map((context) => renderer(context)))).toEqual(ids.map(String));
});

test('a failure beside a pending include is one rejection', async () => {
  const engine = new Engine({ partials: { late: '${ await p }${ it.a.b }', early: '${ it.a.b }' } });
  const p = soon('', 5);
  await expect(engine.renderString('${ include`late` }${ include`early` }', { p })).rejects.toMatchObject({
    template: expect.stringContaining('early'),
  });
  // vitest fails the run on an unhandled rejection, which would come by now.
  await soon(await p, 10);
});

test('a synchronous render goes through await and async callbacks', () => {
  const engine = new Engine({ partials });
  const template =
    '${ await include`a` }${ [1, 2].map(async n => { const p = await include("n", { n: await n }); return `${p}!` }) }';
  expect(engine.compileSync(template)({})).toBe('<a>[1]![2]!');
  for (const waits of ['${p}', '${ await p }', '${ repeat(p, String) }']) {
    expect(() => engine.compileSync(`\n${waits}`)({ p: soon([]) })).toThrow(
      expect.objectContaining({ code: 'ASYNC_NEEDED', line: 2 }),
    );
  }
});
