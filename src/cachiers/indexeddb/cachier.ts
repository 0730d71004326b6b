import type { AnyOptions, DatabaseOptions, TemplateOpts } from '../../options/index.ts';
import { Cachier } from '../cachier.ts';
import type { Store } from '../store.ts';
import { indexedDBStore } from './store.ts';

const load = () => import('idb');

/** What a cachier on IndexedDB is made of. */
export const indexedDBBackend = {
  kind: 'indexeddb',
  createStore: ({ dbLocName, dbTypeName }: TemplateOpts): Store =>
    indexedDBStore({ name: dbLocName, factory: dbTypeName, load }),
  loadModules: async (_options: TemplateOpts): Promise<Record<string, unknown>> => ({ idb: await load() }),
};

/** Keeps templates in the IndexedDB database `dbLocName`. A write in one tab or worker shows in the others. */
export class IndexedDBCachier extends Cachier<DatabaseOptions> {
  protected static override kind = indexedDBBackend.kind;
  protected static override defaults: AnyOptions = { renderTimePolicy: 'read-all-on-init-when-empty' };

  protected override createStore(options: TemplateOpts): Store {
    return indexedDBBackend.createStore(options);
  }

  protected override loadModules(options: TemplateOpts): Promise<Record<string, unknown>> {
    return indexedDBBackend.loadModules(options);
  }
}

/** Keeps templates in the database that `dbTypeName` names. Outside Node, that is always a global IDBFactory. */
export class DBCachier extends IndexedDBCachier {}
