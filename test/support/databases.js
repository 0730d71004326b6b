import 'fake-indexeddb/auto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openDB } from 'idb';
import { Level } from 'level';
import { afterAll, beforeAll } from 'vitest';
import { indexedDBStore } from '../../src/cachiers/indexeddb/store.ts';
import { levelStore } from '../../src/cachiers/level/store.ts';
import { redisStore } from '../../src/cachiers/redis/store.ts';
import { redisMissing, startRedis } from './redis.js';

async function using(database, work) {
  try {
    return await work(database);
  } finally {
    await database.close();
  }
}

/**
 * Sets up each kind of database for a test file. For a `place`, each gives a `store`, a cachier's `options`,
 * and `getRaw` and `putRaw`, which go around our code and need the place's stores to be closed.
 */
export function useDatabases() {
  const root = mkdtempSync(join(tmpdir(), 'stowlit-databases-'));
  let redis;
  beforeAll(async () => {
    if (!redisMissing) redis = await startRedis();
  });
  afterAll(async () => {
    await redis?.remove();
    rmSync(root, { recursive: true, force: true });
  });
  const openIndexedDB = (name) => openDB(name, 2, { upgrade: (database) => database.createObjectStore('records') });
  return [
    {
      name: 'IndexedDB',
      options: (place) => ({ dbLocName: place }),
      store: (name) => indexedDBStore({ name, factory: 'indexedDB', load: () => import('idb') }),
      getRaw: async (place, key) => using(await openIndexedDB(place), (db) => db.get('records', key)),
      putRaw: async (place, key, text) => using(await openIndexedDB(place), (db) => db.put('records', text, key)),
    },
    {
      name: 'Level',
      options: (place) => ({ dbLocName: join(root, place) }),
      store: (place) => levelStore({ folder: join(root, place), waitForLock: false, load: () => import('level') }),
      getRaw: (place, key) => using(new Level(join(root, place)), (db) => db.sublevel('stowlit').get(key)),
      putRaw: (place, key, text) => using(new Level(join(root, place)), (db) => db.sublevel('stowlit').put(key, text)),
    },
    {
      name: 'Redis',
      missing: redisMissing,
      options: (place) => ({ url: redis.url, prefix: place }),
      store: (prefix) => redisStore({ url: redis.url, prefix, load: () => import('redis') }),
      getRaw: (place, key) => redis.send('HGET', `${place}records`, key),
      putRaw: (place, key, text) => redis.send('HSET', `${place}records`, key, text),
    },
  ];
}
