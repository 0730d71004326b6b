import 'fake-indexeddb/auto';
import { forceCloseDatabase, IDBFactory } from 'fake-indexeddb';
import { deleteDB, openDB } from 'idb';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { DBCachier, Engine, IndexedDBCachier } from '../../src/index.ts';

const storeError = (pattern) => ({ code: 'STORE', message: expect.stringMatching(pattern) });
const write = (engine, content) => engine.register([{ name: 'nav', content }], false, true);
let dbLocName;

beforeEach(() => {
  dbLocName = crypto.randomUUID();
});
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

function createEngine(options, Kind = IndexedDBCachier) {
  const engine = Engine.create(new Kind({ dbLocName, ...options }));
  onTestFinished(() => engine.close());
  return engine;
}

async function engineWith(content) {
  const engine = createEngine();
  await write(engine, content);
  return engine;
}

test.each([
  ['force-closed', forceCloseDatabase],
  ['closed with no event', (connection) => connection.close()],
])('a connection that was %s is opened again', async (_, close) => {
  const open = vi.spyOn(indexedDB, 'open');
  const engine = await engineWith('old');
  close(open.mock.results[0].value.result);
  await write(engine, 'new');
  expect(open).toHaveBeenCalledTimes(2);
  expect(await createEngine().render('nav')).toBe('new');
});

/** Aborts the first requests to open, as Chromium does while it clears a site's data. */
function abortOpening(times) {
  const open = indexedDB.open.bind(indexedDB);
  const spy = vi.spyOn(indexedDB, 'open').mockImplementation((...call) => {
    const request = open(...call);
    const abort = () => queueMicrotask(() => request.transaction.abort());
    if (spy.mock.calls.length <= times) request.addEventListener('upgradeneeded', abort);
    return request;
  });
  return spy;
}

test('a connection that is closed while it opens is opened again', async () => {
  const open = abortOpening(2);
  await engineWith('new');
  expect(open).toHaveBeenCalledTimes(3);
  expect(await createEngine().render('nav')).toBe('new');
});

test('a connection that is always closed while it opens is an error', async () => {
  abortOpening(Infinity);
  await expect(engineWith('x')).rejects.toMatchObject({ code: 'STORE', cause: { name: 'AbortError' } });
});

test('a tab that holds an older version open is an error, until it closes', async () => {
  const tab = await openDB(dbLocName, 1);
  const engine = createEngine();
  await expect(write(engine, 'x')).rejects.toMatchObject(storeError(/blocked.*another tab/));
  await expect(engine.render('nav', undefined, { timeout: 2900 })).rejects.toMatchObject(storeError(/blocked/));
  tab.close();
  await write(engine, 'x');
  expect(await createEngine().render('nav')).toBe('x');
});

test("gives way to another tab's upgrade, and leaves the newer database alone", async () => {
  const engine = await engineWith('old');
  const blocked = vi.fn();
  const tab = await openDB(dbLocName, 9, { blocked });
  expect(blocked).not.toHaveBeenCalled();
  await expect(write(engine, 'new')).rejects.toMatchObject(storeError(/newer version/));
  await expect(createEngine().render('nav')).rejects.toMatchObject(storeError(/newer version/));
  expect(await tab.get('records', 'nav.html')).toContain('old');
});

test('lets the database be deleted, and makes it again', async () => {
  const engine = await engineWith('old');
  await deleteDB(dbLocName);
  await write(engine, 'new');
  expect(await createEngine().render('nav')).toBe('new');
});

test.each([1, 2])("leaves another program's database of version %i as it is", async (version) => {
  (await openDB(dbLocName, version, { upgrade: (database) => database.createObjectStore('users') })).close();
  await expect(engineWith('x')).rejects.toMatchObject(storeError(/another program.*dbLocName/));
  expect([...(await openDB(dbLocName, version)).objectStoreNames]).toEqual(['users']);
});

const quotaError = () => new DOMException('No room', 'QuotaExceededError');

test.each([
  [
    'a put throws',
    () => {
      throw quotaError();
    },
  ],
  // Browsers find out as they commit, and abort the transaction with this error.
  ['the transaction aborts', (store) => queueMicrotask(() => store.transaction._abort('QuotaExceededError'))],
])('when the quota runs out and %s, the write rejects and the old entries stay', async (_, fail) => {
  const engine = await engineWith('old');
  const { put } = IDBObjectStore.prototype;
  vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(function (value, key) {
    if (key === 'big.html') fail(this);
    return put.call(this, value, key);
  });
  const entries = ['nav', 'big'].map((name) => ({ name, content: 'new' }));
  await expect(engine.register(entries, false, true)).rejects.toMatchObject(storeError(/quota is full/));
  expect([await engine.render('nav'), await createEngine().render('nav')]).toEqual(['old', 'old']);
});

test('a write in another tab shows here', async () => {
  const engine = await engineWith('old');
  expect(await engine.render('nav')).toBe('old');
  // A second copy of the library shares only the database and BroadcastChannel with the first, as a tab does.
  vi.resetModules();
  const tab = new (await import('../../src/index.ts')).IndexedDBCachier({ dbLocName });
  await write(tab, 'new');
  await tab.close();
  await expect.poll(() => engine.render('nav'), { timeout: 10_000 }).toBe('new');
});

test('dbTypeName names a global factory', async () => {
  vi.stubGlobal('privateDB', new IDBFactory());
  await write(createEngine({ dbTypeName: 'privateDB' }, DBCachier), 'x');
  expect(await privateDB.databases()).toMatchObject([{ name: dbLocName }]);
  await expect(createEngine().render('nav')).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('where there is no IndexedDB, the error points at LevelDB', async () => {
  vi.stubGlobal('indexedDB', undefined);
  await expect(createEngine({}, DBCachier).render('nav')).rejects.toMatchObject(storeError(/dbTypeName "level"/));
});
