import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { gate, mapStore } from '../support/map-store.js';
import { serve } from '../support/server.js';

describe('in memory', () => {
  test('no content prints the default, and an empty string is content', async () => {
    const engine = new Engine();
    await engine.register([{ name: 'none' }, { name: 'empty', content: '' }]);
    expect(await engine.renderString('${include`none`}|${include`empty`}')).toBe('&nbsp;|');
  });

  test('registerPartial takes effect at once, under its extension', async () => {
    const engine = new Engine();
    const registering = engine.registerPartial('note', '${it.x}', 'TXT');
    expect(engine.renderSync('note.txt', { x: '<' })).toBe('<');
    expect(await registering).toBe('${it.x}');
  });

  test('getRegistered gives a copy', async () => {
    const engine = new Engine();
    const params = new URLSearchParams({ page: 2 });
    await engine.register([
      { name: 'context', content: { n: 1 } },
      { name: 'news', content: 'two', params },
    ]);
    (await engine.getRegistered('context')).content.n = 9;
    expect(await engine.getRegistered('context')).toMatchObject({ content: { n: 1 }, extension: 'json' });
    expect(await engine.getRegistered('news', params)).toEqual({
      name: 'news',
      content: 'two',
      extension: 'html',
      params,
    });
    expect(await engine.getRegistered('news')).toBeUndefined();
  });

  test('one bad entry registers none', async () => {
    const engine = new Engine();
    const entries = ['good', '../bad'].map((name) => ({ name, content: '' }));
    await expect(engine.register(entries)).rejects.toMatchObject({ code: 'FORBIDDEN' });
    expect(await engine.getRegistered('good')).toBeUndefined();
  });

  test('reading a name that only memory has gives that', async () => {
    const { data } = await new Engine({ partials: { a: 'a' } }).register([{ name: 'a' }], true);
    expect(data).toMatchObject([{ content: 'a' }]);
  });

  test('a registered partial can be called', async () => {
    const engine = new Engine({ partials: { badge: '<b>${params.text}</b>' } });
    expect(await engine.renderString('${badge({ text: "new" })}')).toBe('<b>new</b>');
  });
});

describe('with a store', () => {
  test('read loads entries without content, and given content wins', async () => {
    const store = mapStore({ 'a.html': 'stored a', 'b.html': 'stored b' });
    const engine = new Engine({ store, renderTimePolicy: 'none' });
    expect(await engine.register([{ name: 'a' }, { name: 'b', content: 'given b' }], true)).toEqual({
      data: [
        { name: 'a', content: 'stored a', extension: 'html', fromRead: true, overrideFromFileRead: false },
        { name: 'b', content: 'given b', extension: 'html', fromRead: false, overrideFromFileRead: false },
      ],
    });
    expect(await engine.renderString('${include`a b`}', {})).toBe('stored agiven b');
    expect(store.gets).toEqual(['a.html']);
    await expect(engine.register([{ name: 'c' }], true)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test('read with no data loads every source, and follows the store from then on', async () => {
    const store = mapStore({ 'a.html': '123', 'feed.xml': 'null', '.stowlit/code/a.html': 'code' });
    const engine = new Engine({ store, renderTimePolicy: 'none' });
    const { data } = await engine.register(null, true);
    expect(data.map(({ name, extension, content }) => [name, extension, content])).toEqual([
      ['a', 'html', '123'],
      ['feed', 'xml', 'null'],
    ]);
    store.change('a.html', 'new');
    store.change('b.html', 'added');
    expect(await engine.renderString('${include`a b`}', {})).toBe('newadded');
    store.change('a.html');
    await expect(engine.renderString('${include`a`}', {})).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test('write persists what has content, in place of what was in memory', async () => {
    const store = mapStore();
    const engine = new Engine({ store, partials: { a: 'old' } });
    await engine.register(
      [{ name: 'a', content: '${n}' }, { name: 'b' }, { name: 'context', content: { n: 1 } }],
      false,
      true,
    );
    expect(store.sets).toEqual(['a.html', 'context.json']);
    expect([await engine.render('a'), store.gets]).toEqual(['1', []]);
    expect(await new Engine({ store }).render('a')).toBe('1');
  });

  test('a failed write rejects, and the old entry still renders', async () => {
    const store = mapStore({ 'a.html': 'old' });
    store.set = () => Promise.reject(new Error('disk full'));
    const engine = new Engine({ store });
    const writing = engine.register([{ name: 'a', content: 'new' }], false, true);
    await expect(writing).rejects.toMatchObject({ code: 'STORE', cause: { message: 'disk full' } });
    expect(await engine.render('a')).toBe('old');
    const readOnly = new Engine({ store: { get() {} } });
    await expect(readOnly.register([{ name: 'a', content: '' }], false, true)).rejects.toThrow(/read-only/);
  });

  test('unregister deletes a name under every query, with its code', async () => {
    const store = mapStore({ 'a.html': 'a', 'a.html?x=1': 'ax', 'ab.html': 'ab' });
    const engine = new Engine({ store, renderTimePolicy: 'read-write' });
    await Promise.all([engine.render('a'), engine.render('a?x=1')]);
    await engine.unregister('a');
    expect([...store.records.keys()]).toEqual(['ab.html']);
    await expect(engine.render('a?x=1')).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test('clearCache drops what was read; all drops what was registered and derived too', async () => {
    const store = mapStore({ 'a.html': 'old' });
    const engine = new Engine({ store, renderTimePolicy: 'read-write', partials: { given: 'given' } });
    await engine.render('a');
    store.records.set('a.html', { content: 'new' });
    expect(await engine.render('a')).toBe('old');
    await engine.clearCache();
    expect(engine.stats().bytes).toBe(0);
    expect([await engine.render('a'), await engine.render('given')]).toEqual(['new', 'given']);
    await engine.clearCache(true);
    expect([...store.records.keys()]).toEqual(['a.html']);
    await expect(engine.render('given')).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test('clearing everything works on a store that cannot list', async () => {
    const store = { ...mapStore({ 'a.html': 'a' }), list: undefined };
    const engine = new Engine({ store, renderTimePolicy: 'read-write' });
    await engine.render('a');
    expect(store.records.size).toBe(2);
    await engine.clearCache(true);
    expect([...store.records.keys()]).toEqual(['a.html']);
  });

  test('close finishes a pending write before it closes the store', async () => {
    const events = [];
    const held = gate();
    const store = { get() {}, set: () => held.then(() => events.push('set')), close: () => events.push('close') };
    const engine = new Engine({ store });
    const writing = engine.register([{ name: 'a', content: 'a' }], false, true);
    const closing = engine[Symbol.asyncDispose]();
    setTimeout(held.open, 10);
    await Promise.all([writing, closing]);
    expect(events).toEqual(['set', 'close']);
  });
});

test('registerPartial with params reads now, and is kept under that query', async () => {
  const site = await serve({ '/news.html': ({ url }) => url }, { headers: { 'cache-control': 'no-cache' } });
  const engine = new Engine({ partialsURL: site.url, renderTimePolicy: 'none' });
  expect(await engine.registerPartial('news', new URLSearchParams({ page: 2 }))).toBe('/news.html?page=2');
  expect(await engine.renderString('${include`news ${new URLSearchParams({ page: 2 })}`}')).toBe('/news.html?page=2');
  expect(site.requests).toHaveLength(1);
  await engine.close();
});

test('a page from templateURL can be looked at and dropped', async () => {
  const site = await serve({ '/pages/home.html': 'home' });
  const engine = new Engine({ templateURL: `${site.url}/pages`, partialsURL: site.url });
  await engine.render('home');
  expect(await engine.getRegistered('home')).toMatchObject({ content: 'home' });
  await engine.unregister('home');
  expect(await engine.getRegistered('home')).toBeUndefined();
  await engine.close();
});

describe('changes to one name happen in the order of the calls', () => {
  test('when the first write is the slowest', async () => {
    const store = mapStore();
    const { set } = store;
    const slow = gate();
    store.set = async (key, record) => {
      if (record.content === 'first') await slow;
      return set(key, record);
    };
    const engine = new Engine({ store });
    const writes = ['first', 'last'].map((content) => engine.register([{ name: 'nav', content }], false, true));
    await engine.cachier.write('other', 'does not wait', true);
    slow.open();
    await Promise.all(writes);
    expect([await engine.render('nav'), store.records.get('nav.html').content]).toEqual(['last', 'last']);
  });

  test('when a delete follows a write at once', async () => {
    const store = mapStore();
    const engine = new Engine({ store });
    await Promise.all([engine.cachier.write('nav', 'x', true), engine.unregister('nav')]);
    expect([await engine.getRegistered('nav'), store.records.size]).toEqual([undefined, 0]);
  });
});

test('getRegistered follows the changes that a store reports', async () => {
  const store = mapStore({ 'nav.html': 'old' });
  const engine = new Engine({ store });
  await engine.register(null, true);
  store.change('nav.html', 'new');
  store.change('added.html', 'added');
  expect(await engine.getRegistered('nav')).toMatchObject({ content: 'new' });
  expect(await engine.getRegistered('added')).toMatchObject({ content: 'added' });
  store.change('nav.html', undefined);
  expect(await engine.getRegistered('nav')).toBeUndefined();
});

test('a Map will do as a store, and a record with no content is a miss', async () => {
  const store = new Map([['nav.html', { content: 'nav' }]]);
  expect((await new Engine({ store }).register(null, true)).data).toMatchObject([{ name: 'nav' }]);
  const texts = { 'nav.html': 'nav' };
  expect(await new Engine({ store: { get: (key) => ({ content: texts[key] }) } }).render('nav')).toBe('nav');
});
