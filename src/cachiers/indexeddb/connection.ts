import type { IDBPDatabase } from 'idb';
import { TemplateError } from '../../runtime/errors.ts';
import { within } from '../database/deadline.ts';

export const OBJECT_STORE = 'records';

// Version 1 is left to the empty database that any script creates by opening the name.
const SCHEMA_VERSION = 2;
const OPEN_TIMEOUT = 3000;
/** For a request that has timed out before, so that a render's several reads do not each wait in full. */
const OVERDUE_TIMEOUT = 250;
/** How a lost connection shows before its close event, or in Safari without one. */
const LOST = /^(Abort|InvalidState|Unknown)Error$/;
/** Clearing a site's data can take away the connection, and then the one that is opened in its place. */
const MOST_ATTEMPTS = 4;

/** Which IndexedDB database to use, and how to get at it. */
export interface IndexedDBLocation {
  name: string;
  /** The name of the global that holds the IDBFactory. */
  factory: string;
  /** Loads the `idb` package. */
  load(): Promise<Pick<typeof import('idb'), 'wrap'>>;
}

/** The connection to one IndexedDB database. It opens when needed, and gives way to other tabs. */
export class Connection {
  readonly place: string;
  readonly #location: IndexedDBLocation;
  #database?: IDBPDatabase;
  /** A request cannot be withdrawn, so one that is blocked serves later attempts too. */
  #opening?: Promise<IDBPDatabase>;
  #overdueAt = 0;

  constructor(location: IndexedDBLocation) {
    this.#location = location;
    this.place = `the IndexedDB database "${location.name}"`;
  }

  /** Runs `work`, and again if the browser took the connection away while it opened or under the work. */
  async use<T>(work: (database: IDBPDatabase) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      let database: IDBPDatabase | undefined;
      try {
        database = await this.#open();
        return await work(database);
      } catch (error) {
        const wasLost = (database && this.#database !== database) || LOST.test((error as Error)?.name);
        if (!wasLost || attempt === MOST_ATTEMPTS) throw error;
        if (database) this.#drop(database);
      }
    }
  }

  close(): void {
    this.#opening?.then((late) => this.#drop(late)).catch(() => {});
    this.#opening = undefined;
    if (this.#database) this.#drop(this.#database);
  }

  #drop(database: IDBPDatabase): void {
    database.close();
    if (this.#database === database) this.#database = undefined;
  }

  #refusal(reason: string, cause?: unknown): TemplateError {
    return new TemplateError('STORE', `Could not open ${this.place}: ${reason}`, cause ? { cause } : {});
  }

  async #open(): Promise<IDBPDatabase> {
    if (this.#database) return this.#database;
    const idb = await this.#location.load();
    if (this.#database) return this.#database;
    if (!this.#opening) {
      const opening = this.#request(idb);
      const settle = (database?: IDBPDatabase): void => {
        if (this.#opening === opening) [this.#database, this.#opening] = [database, undefined];
      };
      this.#opening = opening;
      this.#overdueAt = performance.now() + OPEN_TIMEOUT;
      opening.then(settle, () => settle());
    }
    return within(Math.max(this.#overdueAt - performance.now(), OVERDUE_TIMEOUT), this.#opening, () =>
      this.#refusal('it is blocked, most likely by another tab that holds an older version open. Close that tab.'),
    );
  }

  async #request({ wrap }: Awaited<ReturnType<IndexedDBLocation['load']>>): Promise<IDBPDatabase> {
    const { name, factory } = this.#location;
    const indexedDB: IDBFactory | undefined = Reflect.get(globalThis, factory);
    if (typeof indexedDB?.open !== 'function') {
      throw this.#refusal(`there is no global "${factory}" here. On Node, use LevelCachier or dbTypeName "level".`);
    }
    // Not idb's openDB, which knows only the default factory.
    const request = indexedDB.open(name, SCHEMA_VERSION);
    let foreign = false;
    request.addEventListener('upgradeneeded', () => {
      // Raising the version of another program's database would lock that program out.
      foreign = request.result.objectStoreNames.length > 0;
      if (foreign) request.transaction?.abort();
      else request.result.createObjectStore(OBJECT_STORE);
    });
    const taken = 'it belongs to another program. Choose another dbLocName.';
    const database = (await wrap(request as IDBRequest<IDBDatabase>).catch((cause) => {
      if (foreign) throw this.#refusal(taken);
      if (cause?.name !== 'VersionError') throw cause;
      throw this.#refusal('it has a newer version, and was left untouched. Reload the page or upgrade stowlit.', cause);
    })) as unknown as IDBPDatabase;
    if (!database.objectStoreNames.contains(OBJECT_STORE)) {
      database.close();
      throw this.#refusal(taken);
    }
    for (const event of ['versionchange', 'close']) database.addEventListener(event, () => this.#drop(database));
    return database;
  }
}
