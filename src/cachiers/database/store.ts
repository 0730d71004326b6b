import { messageOf, TemplateError } from '../../runtime/errors.ts';
import { DERIVED_PREFIX, type Store, type StoreRecord } from '../store.ts';
import { decodeRecord, encodeRecord } from './record.ts';

export type ChangeListener = (key?: string) => void;

/** An encoded record to put under a key, or none to delete it. */
export type Change = [key: string, text: string | undefined];

/** What differs from one database to the next. It opens itself as needed, and knows only keys and text. */
export interface Database {
  /** Names it in errors, such as `the LevelDB folder /srv/views`. */
  readonly place: string;
  /** Resolves to `undefined` for a miss. */
  read(key: string): Promise<unknown>;
  readAll(): Promise<[key: string, stored: unknown][]>;
  keys(): Promise<string[]>;
  /** Makes all of the changes or none, and none if one would replace a newer record. Then tells those who watch. */
  commit(changes: Change[]): Promise<void>;
  watch(onChange: ChangeListener): Promise<void> | void;
  unwatch(): void;
  /** Never called while another method is running. */
  release(): Promise<void> | void;
}

/** Whether changes are worth a flush to disk: what can be made again is not. */
export const touchesSources = (changes: Change[]): boolean => changes.some(([key]) => !key.startsWith(DERIVED_PREFIX));

/** A store of versioned records in a database. Whatever goes wrong there is a `STORE` error. */
export class DatabaseStore implements Required<Store> {
  readonly #database: Database;
  readonly #running = new Set<Promise<unknown>>();
  #closed: Promise<unknown> = Promise.resolve();

  constructor(database: Database) {
    this.#database = database;
  }

  get(key: string): Promise<StoreRecord | undefined> {
    return this.#run(`read "${key}" from`, async (database) =>
      decodeRecord(await database.read(key), { key, place: database.place }),
    );
  }

  set(key: string, record: StoreRecord): Promise<void> {
    return this.setMany([[key, record]]);
  }

  setMany(entries: [key: string, record: StoreRecord][]): Promise<void> {
    const what = entries.length === 1 ? `"${entries[0][0]}"` : `${entries.length} records`;
    return this.#run(`write ${what} to`, async (database) => {
      if (entries.length) await database.commit(entries.map(([key, record]) => [key, encodeRecord(record)]));
    });
  }

  delete(key: string): Promise<void> {
    return this.#run(`delete "${key}" from`, (database) => database.commit([[key, undefined]]));
  }

  list(): Promise<string[]> {
    return this.#run('list', (database) => database.keys());
  }

  entries(): Promise<[key: string, record: StoreRecord][]> {
    return this.#run('read', async (database) =>
      (await database.readAll()).flatMap(([key, stored]): [string, StoreRecord][] => {
        const record = decodeRecord(stored, { key, place: database.place });
        return record ? [[key, record]] : [];
      }),
    );
  }

  watch(onChange: ChangeListener): Promise<void> {
    return this.#run('watch', (database) => database.watch(onChange));
  }

  release(): Promise<void> {
    return this.#letGo(true);
  }

  close(): Promise<void> {
    return this.#letGo(false);
  }

  #letGo(keepWatching: boolean): Promise<void> {
    const earlier = Promise.allSettled(this.#running);
    const closing = this.#run('close', async (database) => {
      await earlier;
      if (!keepWatching) database.unwatch();
      await database.release();
    });
    this.#closed = closing.catch(() => {});
    return closing;
  }

  /** Runs `work` once any close that was asked for earlier is over. */
  #run<T>(action: string, work: (database: Database) => Promise<T> | T): Promise<T> {
    const running = this.#closed
      .then(() => work(this.#database))
      .catch((cause) => {
        if (cause instanceof TemplateError) throw cause;
        const reason = messageOf(cause) || cause.code || cause.name;
        throw new TemplateError('STORE', `Could not ${action} ${this.#database.place}: ${reason}`, { cause });
      })
      .finally(() => this.#running.delete(running));
    this.#running.add(running);
    return running;
  }
}
