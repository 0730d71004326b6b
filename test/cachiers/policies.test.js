import { describe, expect, onTestFinished, test } from 'vitest';
import { Cachier, Engine, FileCachier, IndexedDBCachier, LevelCachier, RedisCachier } from '../../src/index.ts';
import { useDatabases } from '../support/databases.js';
import { failureOf, mapStore } from '../support/map-store.js';
import { serve } from '../support/server.js';
import { makeSite } from '../support/site.js';

const classes = { IndexedDB: IndexedDBCachier, Level: LevelCachier, Redis: RedisCachier };
const BACK_ENDS = [
  { name: 'a custom store', Class: Cachier, options: () => ({ store: mapStore() }) },
  { name: 'Files', Class: FileCachier, options: () => ({ relativeTo: makeSite().root }) },
  ...useDatabases().map((database) => ({ ...database, Class: classes[database.name] })),
];

/** An engine whose store notes the sources that it gives, what is written to it, and when it is closed. */
function counted(Class, options) {
  const counts = { reads: 0, passes: 0, writes: 0, closes: 0, calls: 0 };
  let inPass = false;
  const note = {
    get: ([key], found) => found && !key.startsWith('.stowlit/') && !inPass && counts.reads++,
    set: () => counts.writes++,
    close: () => counts.closes++,
    release: () => counts.closes++,
  };
  class Counting extends Class {
    createStore(resolved) {
      const store = super.createStore(resolved);
      const { list, entries } = store;
      const wrap = (method, original) => {
        store[method] = (...values) => {
          counts.calls++;
          const result = original.apply(store, values);
          Promise.resolve(result).then(
            (found) => note[method]?.(values, found),
            () => {},
          );
          return result;
        };
      };
      for (const method of ['get', 'set', 'close', 'list']) wrap(method, store[method] ?? (() => {}));
      if (store.release) wrap('release', store.release);
      if (Class === FileCachier || !entries) {
        // These make their pass with `list` and `get`.
        store.entries = async () => {
          inPass = true;
          const keys = (await list.call(store)).filter((key) => !key.startsWith('.stowlit/'));
          const records = await Promise.all(keys.map(async (key) => [key, await store.get(key)]));
          inPass = false;
          return records;
        };
      }
      note.entries = () => counts.passes++;
      wrap('entries', store.entries);
      return store;
    }
  }
  const engine = new Engine(new Counting(options));
  onTestFinished(() => engine.close());
  return { engine, counts };
}

describe.for(BACK_ENDS)('$name', ({ Class, options, missing }) => {
  /** `a` and `b` are in the store, and `far` is at a URL. */
  async function setUp(renderTimePolicy, more) {
    const location = options(`policy-${crypto.randomUUID()}`);
    const seeder = new Engine(new Class(location));
    await seeder.register(
      ['a', 'b'].map((name) => ({ name, content: name })),
      false,
      true,
    );
    await seeder.close();
    const site = await serve({ '/far.html': 'far' });
    return { site, ...counted(Class, { ...location, partialsURL: site.url, renderTimePolicy, ...more }) };
  }

  // Three templates' code and one fetched copy make four writes.
  test.skipIf(missing).each([
    ['read', { reads: 2, passes: 0, writes: 0 }],
    ['read-write', { reads: 2, passes: 0, writes: 4 }],
    ['read-write-and-close', { reads: 2, passes: 0, writes: 4 }],
    ['read-all-on-init-when-empty', { reads: 0, passes: 1, writes: 0 }],
    ['read-all-on-init-when-empty-write', { reads: 0, passes: 1, writes: 4 }],
  ])('%s makes %j cold, and no call warm', async (policy, expected) => {
    const { engine, counts, site } = await setUp(policy);
    const renderer = await engine.compile('${include`a b far`}');
    expect(counts.calls).toBe(0);
    expect(await renderer()).toBe('abfar');
    await expect.poll(() => counts).toMatchObject(expected);
    if (policy.endsWith('close') && Class !== FileCachier) await expect.poll(() => counts.closes).toBeGreaterThan(0);
    else expect(counts.closes).toBe(0);

    const { calls } = counts;
    expect([await renderer(), await renderer()]).toEqual(['abfar', 'abfar']);
    expect([counts.calls, site.requests.length]).toEqual([calls, 1]);
  });

  test.skipIf(missing)('none reads no include, but pages and what was registered', async () => {
    const { engine, counts, site } = await setUp('none');
    for (const name of ['a', 'far']) {
      const error = await failureOf(engine.renderString('${include(name)}', { name }));
      expect(error).toMatchObject({ code: 'NOT_FOUND', message: expect.stringContaining('"none"') });
    }
    expect([counts.calls, site.requests.length]).toEqual([0, 0]);
    await engine.register([{ name: 'a' }], true);
    expect([await engine.renderString('${include`a`}', {}), await engine.render('b')]).toEqual(['a', 'b']);
  });

  test.skipIf(missing)('read-all leaves the store alone once a partial is registered, and says so', async () => {
    const { engine, counts } = await setUp('read-all-on-init-when-empty', { partials: { own: 'own' } });
    expect(await engine.renderString('${include`own far`}', {})).toBe('ownfar');
    const error = await failureOf(engine.renderString('${include`a`}', {}));
    expect(error).toMatchObject({ code: 'NOT_FOUND', message: expect.stringContaining('registered partials') });
    expect(counts.calls).toBe(0);
  });
});

test('read-all reads later misses singly, and gets by when its pass fails', async () => {
  const store = mapStore({ 'a.html': 'a' });
  const options = { store, renderTimePolicy: 'read-all-on-init-when-empty' };
  const engine = new Engine(options);
  await engine.renderString('');
  store.records.set('late.html', { content: 'late' });
  expect([await engine.renderString('${include`a late`}'), store.gets]).toEqual(['alate', ['a.html', 'late.html']]);
  store.entries = () => Promise.reject(new Error('one record is damaged'));
  expect(await new Engine(options).render('a')).toBe('a');
});

test('read-write-and-close closes when the last operation ends, and never under one', async () => {
  const store = mapStore({ 'a.html': 'a', 'b.html': 'b' });
  let [open, running, closedEarly] = [false, 0, false];
  store.gate = async (key) => {
    open = true;
    running++;
    await new Promise((resolve) => setTimeout(resolve, key === 'a.html' ? 20 : 1));
    running--;
  };
  store.close = () => {
    closedEarly ||= running > 0;
    open = false;
  };
  const engine = new Engine({ store, renderTimePolicy: 'read-write-and-close' });
  expect([await engine.renderString('${include`a b`}'), open, closedEarly]).toEqual(['ab', false, false]);
});
