import { resolve } from 'node:path';
import type { AnyOptions, DatabaseOptions, TemplateOpts } from '../../options/index.ts';
import { messageOf, TemplateError } from '../../runtime/errors.ts';
import { Cachier } from '../cachier.ts';
import { indexedDBBackend } from '../indexeddb/cachier.ts';
import type { Store } from '../store.ts';
import { levelStore } from './store.ts';

const moduleNameOf = ({ dbTypeName }: TemplateOpts): string => (dbTypeName === 'indexedDB' ? 'level' : dbTypeName);

async function load(options: TemplateOpts): Promise<Record<string, unknown>> {
  const name = moduleNameOf(options);
  if (name === 'level') return import('level');
  try {
    // The module is the program's dependency, which a strict package manager hides from ours.
    const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);
    return require(
      require.resolve(name, { paths: [resolve(options.relativeTo), ...(require.resolve.paths(name) ?? [])] }),
    );
  } catch (cause) {
    const reason = `Option "dbTypeName" is "${name}", which is neither a global IDBFactory nor a module that loads`;
    throw new TemplateError('OPTION', `${reason}: ${messageOf(cause).split('\n')[0]}`, { cause });
  }
}

const levelBackend: typeof indexedDBBackend = {
  kind: 'level',
  createStore: (options) =>
    levelStore({
      folder: resolve(options.relativeTo, options.dbLocName),
      waitForLock: options.renderTimePolicy === 'read-write-and-close',
      load: () => load(options),
    }),
  loadModules: async (options) => ({ [moduleNameOf(options)]: await load(options) }),
};

/** Keeps templates in the database that `dbTypeName` names: IndexedDB, LevelDB, or another abstract-level module. */
export class DBCachier extends Cachier<DatabaseOptions> {
  protected static override defaults: AnyOptions = { renderTimePolicy: 'read-all-on-init-when-empty' };

  /** The back end that `dbTypeName` chose, and the version of the format that it stores. */
  override get metadata(): { kind: string; formatVersion: number } {
    return { ...super.metadata, kind: this.#backend(this.options).kind };
  }

  protected override createStore(options: TemplateOpts): Store {
    return this.#backend(options).createStore(options);
  }

  protected override loadModules(options: TemplateOpts): Promise<Record<string, unknown>> {
    return this.#backend(options).loadModules(options);
  }

  #backend({ dbTypeName }: TemplateOpts): typeof indexedDBBackend {
    const isFactory = dbTypeName === 'indexedDB' || typeof Reflect.get(globalThis, dbTypeName)?.open === 'function';
    return isFactory && !(this instanceof LevelCachier) ? indexedDBBackend : levelBackend;
  }
}

/** Keeps templates in the LevelDB folder `dbLocName`. */
export class LevelCachier extends DBCachier {
  protected static override defaults: AnyOptions = { ...DBCachier.defaults, dbTypeName: 'level' };
}
