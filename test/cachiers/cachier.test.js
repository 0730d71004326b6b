import { describe, expect, test, vi } from 'vitest';
import { Cachier, Engine, HttpCachier } from '../../src/index.ts';
import { failureOf, mapStore } from '../support/map-store.js';
import { serve } from '../support/server.js';

const CDN = 'https://cdn.example.com/views';

describe('members', () => {
  test('describe the cachier', async () => {
    const [read, write, log] = [(text) => text, (code) => code, {}];
    const cachier = new Cachier({ store: mapStore(), partialsURL: CDN }, read, write, log);
    expect([cachier.readFormatter, cachier.writeFormatter, cachier.log]).toEqual([read, write, log]);
    expect(cachier.metadata).toEqual({ kind: 'memory', formatVersion: 1 });
    expect([cachier.operations, new Cachier().operations]).toEqual([['memory', 'store', 'url'], ['memory']]);
    expect(await new HttpCachier({ partialsURL: CDN }).modules()).toHaveProperty('undici.request');
  });

  test('read and write take content', async () => {
    const cachier = new Cachier({ store: mapStore() });
    await cachier.write('note', '${it.x}', true, 'txt');
    expect(await cachier.read('note', true, 'txt')).toEqual({ name: 'note', content: '${it.x}', extension: 'txt' });
    expect(await (await cachier.read('note.txt')).func({ x: '<' })).toBe('<');
    await expect(cachier.read('note', true)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test.each([
    ['source', '<b>${it.x}</b>'],
    ['the text of a function', 'async function (it) { return "<b>" + it.x + "</b>" }'],
    ['a function', async (it) => `<b>${it.x}</b>`],
  ])('write stores %s as code', async (_, data) => {
    const store = mapStore();
    expect(await (await new Cachier({ store }).write('b', data))({ x: 1 })).toBe('<b>1</b>');
    expect(await (await new Cachier({ store }).read('b')).func({ x: 2 })).toBe('<b>2</b>');
  });

  test('after a write to a URL, the server has the last word', async () => {
    const site = await serve({ '/nav.html': 'old' });
    const cachier = new HttpCachier({ partialsURL: site.url });
    await cachier.read('nav', true);
    await cachier.write('nav', 'sent', true);
    site.routes['/nav.html'] = 'as the server kept it';
    expect((await cachier.read('nav', true)).content).toBe('as the server kept it');
    expect(site.requests.map(({ method, body }) => method + body)).toEqual(['GET', 'POSTsent', 'GET']);
    await cachier.close();
  });

  test('compile names its template', async () => {
    const cachier = new Cachier({ partials: { stored: 'stored' } });
    expect(await (await cachier.compile('mine', '${__template} ${it.x}', null, 'txt'))({ x: '<' })).toBe('mine <');
    expect(await (await cachier.compile('stored'))()).toBe('stored');
  });

  test('readWriteName gives a key or a URL, from options or a function', () => {
    const cachier = new Cachier();
    const params = new URLSearchParams({ v: 1 });
    expect(cachier.readWriteName('shop\\row')).toBe('shop/row.html');
    expect(cachier.readWriteName('row', { partialsURL: CDN }, params)).toBe(`${CDN}/row.html?v=1`);
    const option = (name) => ({ contextURL: CDN })[name];
    expect(cachier.readWriteName('data', option, null, {}, true, undefined, true)).toBe(`${CDN}/data.json`);
  });

  test('readWriteNames run in order, for renders and writes too', async () => {
    const store = mapStore();
    const cachier = new Cachier({ store });
    cachier.readWriteNames.push(
      (...call) => `fr/${call[7]}`,
      async (...call) => `v2/${call.at(-1)}`,
    );
    expect(await cachier.readWriteName('nav')).toBe('v2/fr/nav.html');
    await cachier.write('nav', 'nav', true);
    await cachier.clear(true);
    expect([await new Engine(cachier).render('nav'), store.sets]).toEqual(['nav', ['v2/fr/nav.html']]);
  });

  test.each([
    ['nav', { partialsURL: 'p', templateURL: 't' }, 'p', 'partialsURL'],
    ['template', { partialsURL: 'p', templateURL: 't' }, 't', 'templateURL'],
    ['template', { partialsURL: 'p' }, 'p', 'partialsURL'],
    ['context', (name) => (name === 'contextURL' ? 'c' : undefined), 'c', 'contextURL'],
  ])('contentURL of %s', (name, options, url, optionName) => {
    expect(Cachier.contentURL(name, options)).toEqual({ url, optionName });
  });

  test('waiter waits for all', async () => {
    expect(await Cachier.waiter([1, Promise.resolve(2)])).toEqual([1, 2]);
    expect(await Cachier.waiter([1], 'unused', false)).toBeUndefined();
    const cause = new Error('no');
    const late = new Promise((resolve) => setTimeout(resolve, 5, 'late'));
    const error = await failureOf(Cachier.waiter([Promise.reject(cause), late], 'Some failed'));
    expect(error).toBeInstanceOf(AggregateError);
    expect([error.message, error.errors, error.results]).toEqual(['Some failed', [cause], [cause, 'late']]);
  });
});

describe('a subclass', () => {
  test('with its own read serves pages, layouts and includes', async () => {
    const sources = { page: '${layout`base`}${include`nav`}', base: '[${slot()}]', nav: 'nav' };
    class Own extends Cachier {
      async read(name, forContent, extension, params) {
        return name in sources
          ? { name, content: sources[name], extension }
          : super.read(name, forContent, extension, params);
      }
    }
    const engine = new Engine(new Own());
    expect(await engine.render('page')).toBe('[nav]');
    expect(await new Response(engine.stream('page')).text()).toBe('[nav]');
    await expect(engine.render('gone')).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test('that wraps read keeps render options and changes', async () => {
    class Loud extends Cachier {
      async read(...call) {
        const found = await super.read(...call);
        return { ...found, content: found.content.toUpperCase() };
      }
    }
    const [store, other] = [mapStore({ 'p.html': 'one' }), mapStore({ 'p.html': 'other' })];
    const engine = new Engine(new Loud({ store }));
    expect([await engine.render('p'), await engine.render('p', {}, { store: other })]).toEqual(['ONE', 'OTHER']);
    store.change('p.html', 'two');
    expect(await engine.render('p')).toBe('TWO');
  });

  test('with its own write sees sources, copies and code, and only sources become sources', async () => {
    const site = await serve({ '/far.html': 'far' });
    const writes = [];
    class Noting extends Cachier {
      write(...call) {
        writes.push([call[0], call[2]]);
        return super.write(...call);
      }
    }
    const store = mapStore();
    const engine = new Engine(new Noting({ store, partialsURL: site.url, renderTimePolicy: 'read-write' }));
    await engine.register([{ name: 'near', content: 'near' }], false, true);
    await engine.render('far', {});
    expect(writes).toEqual([
      ['near', true],
      ['far', true],
      ['far', false],
    ]);
    expect(store.sets.map((key) => key.startsWith('.stowlit/'))).toEqual([false, true, true]);
    await engine.close();
  });
});

describe('stored code', () => {
  const CODE = '.stowlit/code/p.html';
  const engineOn = (store, options, ...rest) =>
    new Engine({ store, renderTimePolicy: 'read-write', ...options }, ...rest);

  test('spares the next engine the compile, and keeps error positions', async () => {
    const store = mapStore({ 'p.html': '\n${it.a.b}' });
    await engineOn(store, {}, undefined, (code) => `/* formatted */${code}// end`).render('p', { a: {} });
    expect(store.records.get(CODE).content).toMatch(/^\/\* formatted/);
    const next = engineOn(store);
    expect(await next.render('p', { a: { b: '<' } })).toBe('\n&lt;');
    await expect(next.render('p', {})).rejects.toMatchObject({ code: 'RENDER', template: 'p', line: 2 });
    expect([next.stats().compiles, store.sets]).toEqual([0, [CODE]]);
  });

  test.each([
    ['the source', (store) => store.change('p.html', '${it.x}!'), {}, '&lt;!'],
    ['an option', () => {}, { escape: 'none' }, '<'],
    ['the helpers', (_, engine) => engine.registerHelper(function other() {}), {}, '&lt;'],
    ['its text', ({ records }) => Object.assign(records.get(CODE), { content: 'module.exports = 1' }), {}, '&lt;'],
    ['its record', ({ records }) => records.set(CODE, { content: 5 }), {}, '&lt;'],
  ])('is compiled again after a change to %s', async (_, change, options, expected) => {
    const store = mapStore({ 'p.html': '${it.x}' });
    await engineOn(store).render('p', {});
    const next = engineOn(store, options);
    change(store, next);
    expect([await next.render('p', { x: '<' }), next.stats().compiles]).toEqual([expected, 1]);
  });

  test('follows an include that was pasted in', async () => {
    const store = mapStore({ 'a/page.ejs': '<% var n = 1 %><% include row %>', 'a/row.ejs': 'old <%= n %>' });
    const engine = engineOn(store);
    expect(await engine.render('a/page.ejs')).toBe('old 1');
    const same = engineOn(store);
    expect([await same.render('a/page.ejs'), same.stats().compiles]).toEqual(['old 1', 0]);
    store.change('a/row.ejs', 'new <%= n %>');
    expect(await engineOn(store).render('a/page.ejs')).toBe('new 1');
    expect(await same.render('a/page.ejs')).toBe('new 1');
  });

  test.each([
    ['fails', () => Promise.reject(new Error('disk full')), 1],
    ['never ends', () => new Promise(() => {}), 0],
  ])('a write that %s does not fail the render', async (_, set, warnings) => {
    const log = { warn: vi.fn() };
    const engine = engineOn({ ...mapStore({ 'p.html': 'p' }), set }, { timeout: 2000 }, undefined, undefined, log);
    expect(await engine.render('p')).toBe('p');
    expect(log.warn).toHaveBeenCalledTimes(warnings);
  });
});

describe('fetched copies', () => {
  test('let a new engine render with the origin down, until a 404 withdraws them', async () => {
    const site = await serve({ '/nav.html': 'nav' }, { headers: { 'cache-control': 'no-cache' } });
    const store = mapStore();
    const render = async () => {
      const engine = new Engine({ store, partialsURL: site.url, renderTimePolicy: 'read-write' });
      return engine.render('nav').finally(() => engine.close());
    };
    await render();
    await site.stop();
    expect(await render()).toBe('nav');
    site.routes = {};
    await site.start();
    await expect(render()).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await site.stop();
    await expect(render()).rejects.toMatchObject({ code: 'FETCH' });
  });

  test.each([
    ['max-age=0', 'old'],
    ['max-age=0, must-revalidate', 'ASYNC_NEEDED'],
  ])('with %s, renderSync on a stale one gives %s', async (control, expected) => {
    const site = await serve({ '/nav.html': 'old' }, { headers: { 'cache-control': control } });
    const engine = new Engine({ partialsURL: site.url });
    await engine.render('nav');
    site.routes['/nav.html'] = 'new';
    const outcome = () =>
      Promise.resolve()
        .then(() => engine.renderSync('nav'))
        .catch(({ code }) => code);
    expect(await outcome()).toBe(expected);
    if (expected === 'old') await expect.poll(outcome, { timeout: 10_000 }).toBe('new');
    await engine.close();
  });

  test('no-store reaches the store neither as text nor as code', async () => {
    const site = await serve({ '/nav.html': 'secret' }, { headers: { 'cache-control': 'no-store' } });
    const store = mapStore();
    const engine = new Engine({ store, partialsURL: site.url, renderTimePolicy: 'read-write' });
    expect([await engine.render('nav'), store.sets]).toEqual(['secret', []]);
    await engine.close();
  });

  test('requests with other headers do not share an entry in memory', async () => {
    const site = await serve({ '/nav.html': ({ headers }) => headers['accept-language'] });
    const engine = new Engine({ partialsURL: site.url });
    const render = (language) =>
      engine.render('nav', {}, { readFetchRequestOptions: { headers: { 'accept-language': language } } });
    expect([await render('fr'), await render('de'), await render('fr'), site.requests.length]).toEqual([
      'fr',
      'de',
      'fr',
      2,
    ]);
    await engine.close();
  });
});

test('a subclass with its own compile keeps the options of the call', async () => {
  class Trimming extends Cachier {
    compile(name, template, params, extension) {
      return super.compile(name, template.trim(), params, extension);
    }
  }
  const renderer = await Engine.create(new Trimming()).compile(' ${data.n} ', { varName: 'data' });
  expect(await renderer({ n: 1 })).toBe('1');
});
