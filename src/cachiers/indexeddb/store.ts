import type { IDBPDatabase } from 'idb';
import { TemplateError } from '../../runtime/errors.ts';
import { Changes } from '../database/changes.ts';
import { refuseNewer } from '../database/record.ts';
import { type Change, DatabaseStore, touchesSources } from '../database/store.ts';
import { Connection, type IndexedDBLocation, OBJECT_STORE } from './connection.ts';

async function readAll(database: IDBPDatabase): Promise<[string, unknown][]> {
  const { store, done } = database.transaction(OBJECT_STORE);
  const [keys, values] = await Promise.all([store.getAllKeys(), store.getAll(), done]);
  return keys.map((key, index) => [`${key}`, values[index]]);
}

async function commit(database: IDBPDatabase, changes: Change[], place: string): Promise<void> {
  const durability = touchesSources(changes) ? 'strict' : 'relaxed';
  const transaction = database.transaction(OBJECT_STORE, 'readwrite', { durability });
  const { store, done } = transaction;
  const apply = async (): Promise<void> => {
    await Promise.all(changes.map(async ([key]) => refuseNewer(await store.get(key), { key, place })));
    await Promise.all(changes.map(async ([key, text]) => (text ? store.put(text, key) : store.delete(key))));
  };
  try {
    await Promise.all([apply(), done]);
  } catch (error) {
    try {
      transaction.abort();
    } catch {
      // The failure has aborted it already.
    }
    const cause = transaction.error ?? error;
    if ((cause as Error)?.name !== 'QuotaExceededError') throw cause;
    const reason = `The storage quota is full, so nothing was written to ${place}. Free some space and write again.`;
    throw new TemplateError('STORE', reason, { cause });
  }
}

/** A store in an IndexedDB database. */
export function indexedDBStore(location: IndexedDBLocation): DatabaseStore {
  const connection = new Connection(location);
  const others = new Changes(`${location.factory}:${location.name}`);
  const { place } = connection;
  return new DatabaseStore({
    place,
    read: (key) => connection.use((database) => database.get(OBJECT_STORE, key)),
    readAll: () => connection.use(readAll),
    keys: async () => (await connection.use((database) => database.getAllKeys(OBJECT_STORE))).map(String),
    async commit(changes) {
      await connection.use((database) => commit(database, changes, place));
      others.announce(changes.map(([key]) => key));
    },
    watch: (onChange) => others.listen(onChange),
    unwatch: () => others.stop(),
    release: () => connection.close(),
  });
}
