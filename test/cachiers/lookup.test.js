import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { failureOf, gate, mapStore } from '../support/map-store.js';
import { serve } from '../support/server.js';

const include = (engine, name) => engine.renderString('${include(it.name)}', { name });

describe('names', () => {
  test.each([
    ['nav.html', ['nav', '/nav', 'nav.html', 'nav.HTML', './nav', 'x/../nav']],
    ['shop/row.html', ['shop/row', 'shop\\row', 'shop//row']],
    ['mail.fr.html', ['mail.fr']],
    ['v1.2/nav.html', ['v1.2/nav']],
    ['LICENSE', ['LICENSE']],
    ['Logo.SVG', ['Logo.SVG']],
    ['caf\u00e9.html', ['caf\u00e9', 'cafe\u0301']],
    ['news.html', ['news?page=2', 'news?page=3']],
    ['__proto__.html', ['__proto__']],
  ])('%s is found as %j, and read once', async (key, names) => {
    const store = mapStore({ [key]: 'found' });
    const engine = new Engine({ store });
    for (const name of names) expect(await include(engine, name)).toBe('found');
    expect(store.gets.filter((asked) => asked === key)).toHaveLength(1);
  });

  test('a relative name is looked up only beside its template', async () => {
    const store = mapStore({ 'shop/list.html': '${include(it.name)}', 'shop/row.html': 'row', 'top.html': 'top' });
    const render = (name) => new Engine({ store }).render('shop/list', { name });
    expect([await render('./row'), await render('../top')]).toEqual(['row', 'top']);
    await expect(render('./top')).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await expect(render('../../top')).rejects.toMatchObject({ code: 'FORBIDDEN' });
  });

  test('a relative name stays under the base URL of its template', async () => {
    const site = await serve({ '/pages/a/home.html': '${include`./part`}', '/pages/a/part.html': 'beside' });
    const engine = new Engine({ templateURL: `${site.url}/pages`, partialsURL: `${site.url}/partials` });
    expect(await engine.render('a/home')).toBe('beside');
    await engine.close();
  });

  test.each(['../x', 'a/../../x', '%2e%2e/x', 'C:\\x', 'a\0b', '.stowlit/code/nav.html', '/.STOWLIT/x'])(
    '%j is refused before any read',
    async (name) => {
      const store = mapStore();
      await expect(include(new Engine({ store }), name)).rejects.toMatchObject({ code: 'FORBIDDEN' });
      expect(store.gets).toEqual([]);
    },
  );

  test('a query falls back on the plain name only when there is no URL to ask', async () => {
    const site = await serve({ '/news.html': ({ url }) => url });
    const store = mapStore({ 'news.html': 'plain' });
    const engine = new Engine({ store, partialsURL: site.url });
    expect([await include(engine, 'news?page=2'), await include(engine, 'news')]).toEqual([
      '/news.html?page=2',
      'plain',
    ]);
    await engine.close();
  });

  test('a fragment cannot change how a template is escaped', async () => {
    const site = await serve({ '/p.html': '${it.x}' });
    const engine = new Engine({ partialsURL: site.url });
    expect(await engine.render(`${site.url}/p.html#.txt`, { x: '<' })).toBe('&lt;');
    await engine.close();
  });

  test('the same relative name means another template in another folder', async () => {
    const partials = {
      'a/list': '${include(name)}',
      'b/list': '${include(name)}',
      'a/row': 'a',
      'b/row': 'b',
      row: 'top',
    };
    const renderer = await new Engine({ partials }).compile('${include`a/list b/list row`}');
    expect([await renderer({ name: './row' }), await renderer({ name: './row' })]).toEqual(['abtop', 'abtop']);
  });

  test('NOT_FOUND has the position of the include, the places tried and a near name', async () => {
    const engine = new Engine({ store: mapStore({ 'header.html': '' }) });
    const error = await failureOf(engine.renderString('\n${include`haeder`}', {}));
    expect(error).toMatchObject({ code: 'NOT_FOUND', template: 'template', line: 2 });
    expect(error.message).toMatch(/haeder\.html in the store, haeder in the store\. Did you mean "header"\?/);
  });
});

describe('shared reads', () => {
  test('100 cold renders make one read and one compile, and a failure is not cached', async () => {
    const store = mapStore({ 'page.html': 'page' });
    const engine = new Engine({ store });
    const hundred = () => Promise.allSettled(Array.from({ length: 100 }, () => engine.render('page', {})));
    store.gate = () => Promise.reject(new Error('away'));
    expect(new Set((await hundred()).map(({ reason }) => reason.code))).toEqual(new Set(['STORE']));
    store.gate = () => new Promise((resolve) => setTimeout(resolve, 10));
    expect(new Set((await hundred()).map(({ value }) => value))).toEqual(new Set(['page']));
    expect(store.gets).toEqual(['page.html', 'page.html']);
    expect(engine.stats()).toMatchObject({ reads: 1, compiles: 1, fetches: 0 });
  });

  test('a miss is not cached', async () => {
    const store = mapStore();
    const engine = new Engine({ store });
    await expect(engine.render('page')).rejects.toMatchObject({ code: 'NOT_FOUND' });
    store.records.set('page.html', { content: 'here' });
    expect(await engine.render('page')).toBe('here');
  });

  test('a read that never ends is not joined once it has timed out', async () => {
    const store = mapStore({ 'page.html': 'page' });
    const engine = new Engine({ store, timeout: 200 });
    store.gate = gate;
    await expect(engine.render('page', {})).rejects.toMatchObject({ code: 'TIMEOUT' });
    store.gate = undefined;
    expect(await engine.render('page', {})).toBe('page');
  });

  test.each([
    ['a reported change', (_, store) => store.change('page.html', 'new')],
    ['a write', (engine) => engine.register([{ name: 'page', content: 'new' }], false, true)],
    ['a registration', (engine) => engine.registerPartial('page', 'new')],
  ])('a slow old read does not undo %s', async (_, change) => {
    const store = mapStore({ 'page.html': 'old' });
    const engine = new Engine({ store });
    const held = gate();
    store.gate = () => held;
    const slow = engine.render('page', {});
    store.gate = undefined;
    await change(engine, store);
    expect(await engine.render('page', {})).toBe('new');
    held.open();
    expect([await slow, await engine.render('page', {})]).toEqual(['old', 'new']);
  });

  test('50 cold renders of 20 partials read each once, all together', async () => {
    const names = Array.from({ length: 20 }, (_, index) => `p${index}`);
    const store = mapStore(Object.fromEntries(names.map((name) => [`${name}.html`, name])));
    const held = gate();
    store.gate = () => (store.gets.length === 20 ? held.open() : held);
    const renderer = await new Engine({ store }).compile(names.map((name) => `\${await include\`${name}\`}`).join(''));
    const pages = await Promise.all(Array.from({ length: 50 }, () => renderer({})));
    expect([new Set(pages), store.gets.length]).toEqual([new Set([names.join('')]), 20]);
  });

  test('reading ahead goes level by level, and leaves branches alone', async () => {
    const store = mapStore({ 'a.html': 'a', 'b.html': '${await include`c`}', 'c.html': 'c' });
    const held = gate();
    store.gate = (key) => (key === 'a.html' ? held : key === 'c.html' && held.open());
    const source = '${await include`a`}${it.no ? await include`gone` : ""}${await include`b`}';
    expect(await new Engine({ store }).renderString(source, {})).toBe('ac');
    expect(store.gets).toEqual(['a.html', 'b.html', 'c.html']);
  });

  test('what failed ahead of time is reported where it is included, and not read again', async () => {
    const store = mapStore({ 'a.html': 'a' });
    const error = await failureOf(
      new Engine({ store }).renderString('${await include`a`}\n${await include`gone`}', {}),
    );
    expect(error).toMatchObject({ code: 'NOT_FOUND', line: 2 });
    expect(store.gets.toSorted()).toEqual(['a.html', 'gone', 'gone.html']);
  });

  test('cacheRawTemplates: false reads once in every render, and compiles only what changed', async () => {
    const store = mapStore({ 'page.html': '${await include`p`}${await include`p.html`}', 'p.html': '1' });
    const engine = new Engine({ store, cacheRawTemplates: false });
    expect(await engine.render('page', {})).toBe('11');
    store.records.set('p.html', { content: '2' });
    expect(await engine.render('page', {})).toBe('22');
    expect(engine.stats()).toMatchObject({ reads: 4, compiles: 3 });
  });
});

describe('maxCacheSize', () => {
  const anything = () => {
    const gets = [];
    const get = (key) => gets.push(key) && { content: key.padEnd(1000) };
    return { gets, get };
  };

  test('bounds what was read, and spares what is in use or registered', async () => {
    const store = anything();
    const engine = new Engine({ store, maxCacheSize: 20_000 });
    await engine.register([{ name: 'loaded' }], true);
    const renderer = await engine.compile('${include`hot`}${include(it.name)}');
    for (let index = 0; index < 500; index++) {
      await renderer({ name: `cold?n=${index}` });
      expect(engine.stats().bytes).toBeLessThanOrEqual(20_000);
    }
    store.gets.length = 0;
    for (const name of ['loaded', 'cold?n=499', 'cold?n=0']) await renderer({ name });
    expect(store.gets).toEqual(['cold.html?n=0']);
  });

  test('evicts the least recently used', async () => {
    const store = anything();
    const engine = new Engine({ store, maxCacheSize: 3500 });
    for (const name of 'abcadacb') await engine.render(name, {});
    expect(store.gets.map((key) => key[0]).join('')).toBe('abcdb');
  });

  test('a template larger than all of it still renders', async () => {
    const engine = new Engine({ store: anything(), maxCacheSize: 0 });
    expect((await engine.render('a', {})).trim()).toBe('a.html');
    expect(engine.stats().bytes).toBe(0);
  });
});

test('a relative name in a template from a whole URL gets the default extension', async () => {
  const { url } = await serve({
    '/a/page.html': '${include`./row`}${include`../LICENSE`}',
    '/a/row.html': 'row',
    '/LICENSE': '!',
  });
  expect(await new Engine().render(new URL(`${url}/a/page.html`))).toBe('row!');
});

test('with partials registered, a stored copy is read only when its origin is down', async () => {
  const cdn = await serve({ '/nav.html': 'nav', '/gone.html': 'gone' });
  const store = mapStore();
  const options = { store, partialsURL: cdn.url, renderTimePolicy: 'read-all-on-init-when-empty-write' };
  const render = (name) => include(new Engine({ ...options, partials: { own: '' } }), name).catch(({ code }) => code);
  expect([await render('nav'), await render('gone')]).toEqual(['nav', 'gone']);
  delete cdn.routes['/gone.html'];
  expect([await render('gone'), store.gets]).toEqual(['NOT_FOUND', []]);
  await cdn.stop();
  expect([await render('nav'), await render('gone')]).toEqual(['nav', 'FETCH']);
});
