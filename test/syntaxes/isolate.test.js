import { describe, expect, test } from 'vitest';
import { Engine, html, raw } from '../../src/index.ts';
import { failureOf, mapStore } from '../support/map-store.js';
import { serve } from '../support/server.js';

const isolated = (options) => new Engine({ isolate: true, ...options });

describe('isolate', () => {
  test('there is no process or require', async () => {
    const probe = 'typeof process + typeof require + typeof globalThis.process + Function("return typeof process")()';
    const none = 'undefined'.repeat(4);
    expect(await isolated().renderString(`\${ ${probe} }`, {})).toBe(none);
    expect(await isolated({ syntax: 'ejs' }).renderString(`<%= ${probe} %>`, {})).toBe(none);
    await expect(isolated().renderString('${ process.pid }', {})).rejects.toMatchObject({ code: 'RENDER', column: 4 });
  });

  test('each template has its own globals', async () => {
    const engine = isolated({ partials: { other: '${ typeof globalThis.mark }${ typeof [].mark }' } });
    const page = '${ (globalThis.mark = Array.prototype.mark = 1) }${ include`other` }';
    expect(await engine.renderString(page, {})).toBe('1undefinedundefined');
    expect([globalThis.mark, [].mark]).toEqual([undefined, undefined]);
  });

  test('it can be chosen for one call', async () => {
    const engine = new Engine({ partials: { a: '${ typeof process }' } });
    const render = await engine.compile('${ include`a` }');
    expect([await render({}), await render({}, { isolate: true }), await render({})]).toEqual([
      'object',
      'undefined',
      'object',
    ]);
  });

  test('globals, helpers and layouts work', async () => {
    const engine = isolated({ globals: { site: '<S>' }, partials: { base: '<main>${ slot() }</main>' } });
    engine.registerHelper(function node() {
      return it.n + typeof process;
    });
    engine.registerHelper(async function twice(n) {
      return n * 2;
    });
    const page = '${ layout`base` }${ site }${ twice(n) }${ node() }';
    expect(await engine.renderString(page, { n: 2 })).toBe('<main>&lt;S&gt;42object</main>');
  });

  test.each([
    ['${ [1, [String("<"), Promise.resolve(2)], new Set([3])] }${ ((x) => x)([4, (async () => 5)()]) }', '1&lt;2345'],
    ['${ repeat({ a: 1 }, (key, value) => key + value) }${ repeat(new Map([[1, 2]]), ([a, b]) => a + b) }', 'a13'],
    [
      '${ new URL("http://a.test/?b") } ${ new URLSearchParams({ a: 1 }) } ${ new Error("<") }',
      'http://a.test/?b a=1 Error: &lt;',
    ],
    [
      '<script>x = ${ { a: [1], b: new Date(0) } }</script>',
      '<script>x = {"a":[1],"b":"1970-01-01T00:00:00.000Z"}</script>',
    ],
    [
      '<p style="${ styleMap({ fontSize: "2em" }) }" class="${ classMap({ a: 1 }) }">',
      '<p style="font-size: 2em" class="a">',
    ],
    ['${ include`a ${{ n: 1 }}` }${ include("a", new URLSearchParams({ q: 1 }), { n: 2 }) }', '1undefinedquery 2'],
    [
      '${ list instanceof Array }${ day instanceof Date }${ list instanceof Date }${ list instanceof class extends Array {} }',
      'truetruefalsefalse',
    ],
    ['${ (function* () { yield new Uint8Array([104, 105]) })() }${ btoa("a") }${ Buffer.from("b") }', 'hiYQ==b'],
    ['${ await new Promise((done) => setTimeout(done, 1, "late")) }${ bold }', 'late<b>'],
  ])('values cross between realms: %s', async (source, output) => {
    const partials = { a: '${ n }${ typeof constructor }', 'a?q=1': 'query ${ n }' };
    const data = { list: [], day: new Date(), bold: raw('<b>') };
    expect(await isolated({ partials }).renderString(source, data)).toBe(output);
    expect(await new Engine({ partials }).renderString(source, data)).toBe(output);
  });

  test('errors have their position and cause', async () => {
    const engine = isolated({ partials: { a: '\n ${ null.x }' } });
    const error = await failureOf(engine.renderString('${ await include`a` }', {}));
    expect(error).toMatchObject({ code: 'RENDER', template: 'a', line: 2, column: 5, cause: { name: 'TypeError' } });
    expect(error.includedFrom).toMatchObject([{ line: 1 }]);
    await expect(engine.renderString('${ ({}) }', {})).rejects.toThrow('An object cannot be printed');
  });

  const spin = '(() => { for (;;); })()';
  test.each([
    ['a loop', `\n\${ ${spin} }`],
    ['one after an await', `\${ await new Promise((done) => setTimeout(done)) }\n\${ ${spin} }`],
    ['one that awaits', '\n${ (async () => { while (true) await 0 })() }'],
    ['one that awaits timers', '\n${ (async () => { while (true) await new Promise((done) => setTimeout(done)) })() }'],
    ['one that catches', '${ await soon }\n${ (() => { do try { for (;;) {} } catch {} while (true) })() }'],
    ['recursion through promises', '\n${ String(await (async function again() { await 0; return again() })()) }'],
    ['an endless generator', '${ await soon }\n${ (function* () { for (;;) yield })() }'],
    ['one in a partial that is read late', '${ include`spin` }'],
    ['one in EJS', '${ include`spin.ejs` }'],
    ['one in a function of the data', '\n${ spin() }'],
    ['a regular expression', '\n${ /^(a+)+$/.test("a".repeat(99) + "!") }'],
  ])('the timeout stops %s, and the engine goes on', async (_, source) => {
    const store = mapStore({ 'spin.html': `\n\${ ${spin} }`, 'spin.ejs': '<% await soon %>\n<% while (true) { } %>' });
    const engine = isolated({ store, timeout: 300 });
    const data = {
      soon: Promise.resolve(''),
      spin() {
        for (;;);
      },
    };
    await expect(engine.renderString(source, data)).rejects.toMatchObject({ code: 'TIMEOUT', line: 2 });
    expect(await engine.renderString('${ range(3).map((n) => n) }', {}, { timeout: 10_000 })).toBe('012');
  });

  test('the timeout stops a synchronous render and a stream', async () => {
    const engine = isolated({ timeout: 50, partials: { spin: `\${ ${spin} }` } });
    expect(await failureOf(() => engine.renderSync('spin', {}))).toMatchObject({ code: 'TIMEOUT' });
    await expect(new Response(engine.stream('spin', {})).text()).rejects.toMatchObject({ code: 'TIMEOUT' });
  });
});

describe('pages and contexts that are not names and objects', () => {
  const page = ({ name }) => html`<p>${name}</p>`;

  test.each([false, true])('a function, a promise or a URL (isolate: %s)', async (isolate) => {
    const { url } = await serve({
      '/page.html': '<p>${name}</p>',
      '/page.ejs': '<p><%= name %></p>',
      '/data.json': '{"name":"<"}',
    });
    const engine = new Engine({ isolate });
    const pages = [
      page,
      async (data) => page(data),
      Promise.resolve(page),
      new URL('/page.html', url),
      new URL('/page.ejs', url),
    ];
    const contexts = [{ name: '<' }, Promise.resolve({ name: '<' }), new URL('/data.json', url)];
    for (const template of pages) {
      for (const context of contexts) expect(await engine.render(template, context)).toBe('<p>&lt;</p>');
    }
  });

  test('each failure has its code', async () => {
    const { url } = await serve({ '/broken.json': '{' });
    const engine = new Engine();
    const codeOf = async (...values) => (await failureOf(engine.render(...values))).code;
    expect(await codeOf(() => '<p>', {})).toBe('RENDER');
    expect(await codeOf(Promise.reject(new Error('no')), {})).toBe('RENDER');
    expect(await codeOf(page, Promise.reject(new Error('no')))).toBe('RENDER');
    expect(await codeOf(new URL('/missing.html', url), {})).toBe('NOT_FOUND');
    expect(await codeOf(page, new URL('/missing.json', url))).toBe('NOT_FOUND');
    expect(await codeOf(page, new URL('/broken.json', url))).toBe('SYNTAX');
  });
});
