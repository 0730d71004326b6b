import type { TemplateOpts } from '../options/index.ts';
import { messageOf, TemplateError } from '../runtime/errors.ts';
import type { Eventually, Log, Origin } from '../runtime/types.ts';
import { identityOf } from './fingerprint.ts';
import type { TemplateLoader } from './loading/loader.ts';
import { type Lookup, type Place, roleOf } from './loading/lookup.ts';
import type { Memory } from './memory.ts';
import type { Start } from './scope.ts';
import { isPending, run, type Steps, wait } from './steps.ts';
import { DERIVED_PREFIX, type Store, type StoreRecord } from './store.ts';

/** What a name is looked up as. */
export type Role = 'page' | 'partial' | 'context';

/** A key, and its name below the root that holds it. */
export interface Spot {
  path: string;
  key?: string;
}

/** A store of files: it has several roots, and its keys are absolute paths. */
export interface FolderStore extends Store {
  /** Option `relativeTo`, in full. */
  readonly base: string;
  /** While files are watched, this starts each render. */
  readonly catchUp?: { start<T>(render: Start<T>): T };
  /** The roots, in the order in which they are searched. Each ends in `/`. */
  rootsFor(role: Role): string[];
  /** The name of a key below the nearest root, if it is in one. */
  pathOf(key: string): string | undefined;
  /** Where an absolute path, or a name relative to `from`, leads. Nothing if it is a name like any other. */
  locate(name: string, from?: Origin): Spot | undefined;
  /** Whether a name such as `/srv/x`, which the roots do not have, was meant as a path outside them. */
  isOutside(name: string): boolean;
  /** The folders that were created since this was last asked. */
  takeCreated(): string[];
  get(key: string, limit?: number): FileRecord | undefined;
  /** The place at which a file has the name, if one does. */
  placeOf(lookup: Lookup): Place | undefined;
  /** The file that a write of the name replaces, if any. */
  destinationOf(lookup: Lookup, loader: TemplateLoader): Promise<Place | undefined>;
  /** Whether a listed file is text, and not one that was generated. */
  isSource(key: string): boolean;
  /** Removes the files that were generated, and no others. */
  clearDerived(): void;
  unwatch(): Promise<void>;
  /** Removes the temporary folder. */
  dispose(): void;
}

/** A record that knows its file. */
export interface FileRecord extends StoreRecord {
  file?: string;
}

const LISTING_LIFE = 5000;

/** A store in use: its errors, its changes, and when it closes. */
export class Connection {
  readonly store: Store;
  readonly folders?: FolderStore;
  /** How many changes the store has reported. */
  reports = 0;
  /** Grows with every write and reported change. */
  changes = 0;
  /** The pass over all of the store, once it has started. */
  preloaded?: Eventually<true>;
  /** All of the store was registered under this prefix, so what is added to it is registered too. */
  followed?: string;
  /** Watching was stopped on request. */
  unwatched = false;
  readonly #memory: Memory;
  readonly #log?: Log;
  readonly #prefixes = new Set<string>();
  /** The derived keys that were written to a store that cannot list them. */
  readonly #unlisted = new Set<string>();
  #watching?: Eventually<boolean>;
  #running = 0;
  #closeWhenIdle = false;
  #listing?: { keys: Eventually<string[]>; changes: number; until: number };

  constructor(store: Store, memory: Memory, log?: Log) {
    this.store = store;
    if ('rootsFor' in store) this.folders = store as FolderStore;
    this.#memory = memory;
    this.#log = log;
  }

  /** What the ids of this store's keys start with in memory. The same bytes give other text in another encoding. */
  prefixFor(encoding: string): string {
    const prefix = `${identityOf(this)} ${encoding}\n`;
    this.#prefixes.add(prefix);
    return prefix;
  }

  /** Runs one operation on the store. `action` completes the sentence "The store could not …". */
  *use<T>(action: string, options: TemplateOpts, operation: (store: Store) => Eventually<T>): Steps<T> {
    this.#running++;
    this.#closeWhenIdle ||= this.#closesUnder(options);
    try {
      return yield* wait(operation(this.store));
    } catch (cause) {
      if (cause instanceof TemplateError) throw cause;
      throw new TemplateError('STORE', `The store could not ${action}: ${messageOf(cause)}`, { cause });
    } finally {
      if (!--this.#running && this.#closeWhenIdle) yield* this.close(Boolean(this.store.release));
    }
  }

  *read(key: string, options: TemplateOpts, limit?: number): Steps<FileRecord | undefined> {
    const { folders } = this;
    const found = yield* this.use(`read "${key}"`, options, (store) =>
      folders ? folders.get(key, limit) : store.get(key),
    );
    // `{ content: texts[key] }` is a miss too, where there is no such text.
    if (found == null || ('content' in Object(found) && found.content == null)) return undefined;
    if (typeof found.content === 'string' || ArrayBuffer.isView(found.content)) return found;
    throw new TemplateError('STORE', `The store must give { content } with text or bytes for "${key}", or undefined.`);
  }

  async write(records: [key: string, record: StoreRecord][], options: TemplateOpts): Promise<void> {
    const what = records.length === 1 ? `"${records[0][0]}"` : `${records.length} records`;
    if (this.store.delete && !this.store.list) {
      for (const [key] of records) if (key.startsWith(DERIVED_PREFIX)) this.#unlisted.add(key);
    }
    await run(
      this.use(`write ${what}`, options, async (store) => {
        if (store.setMany && (records.length > 1 || !store.set)) return store.setMany(records);
        if (!store.set) throw new Error('it is read-only. Give it a set(key, record) method.');
        for (const [key, record] of records) await store.set(key, record);
      }),
    );
  }

  /** Deletes the keys that are listed, and those that `also` picks from all the store's. */
  async delete(keys: string[], also: (key: string) => boolean, options: TemplateOpts): Promise<void> {
    if (!this.store.delete) return;
    await run(
      this.use('delete', options, async (store) => {
        const listed = ((await store.list?.()) ?? [...this.#unlisted]).filter(also);
        for (const key of listed) this.#unlisted.delete(key);
        await Promise.all([...new Set([...keys, ...listed])].map((key) => store.delete?.(key)));
      }),
    );
  }

  get isWritable(): boolean {
    return Boolean(this.store.set ?? this.store.setMany);
  }

  get isWatching(): boolean {
    return Boolean(this.#watching);
  }

  get canList(): boolean {
    return Boolean(this.store.entries ?? this.store.list);
  }

  /** Every source, in one pass if the store can. */
  *readAll(options: TemplateOpts): Steps<[key: string, record: FileRecord][]> {
    const { folders } = this;
    const isSource = (key: string): boolean => !key.startsWith(DERIVED_PREFIX) && (folders?.isSource(key) ?? true);
    const limitFor = (key: string): number =>
      roleOf(folders?.pathOf(key) ?? key, options) === 'context' ? Infinity : options.maxTemplateSize;
    const all = yield* this.use('read all of its records', options, (store) => {
      if (store.entries) return store.entries();
      function* oneByOne(): Steps<[string, FileRecord][]> {
        const keys = (yield* wait(store.list?.() ?? [])).filter(isSource);
        const asked = keys.map((key) => (folders ? folders.get(key, limitFor(key)) : store.get(key)));
        const records = (yield* wait(asked.some(isPending) ? Promise.all(asked) : asked)) as FileRecord[];
        return keys.flatMap((key, index) => (records[index] ? [[key, records[index]]] : []));
      }
      return run(oneByOne());
    });
    // A Map will do as a store, and its entries are no array.
    return [...all];
  }

  /** A recent list of keys, good enough for suggestions. A flood of missing names lists the store once. */
  recentKeys(options: TemplateOpts): Eventually<string[]> {
    if (this.#listing?.changes !== this.changes || Date.now() > this.#listing.until) {
      const keys = this.store.list ? run(this.use('list', options, (store) => store.list?.() ?? [])) : [];
      this.#listing = { keys, changes: this.changes, until: Date.now() + LISTING_LIFE };
    }
    return this.#listing.keys;
  }

  /** Starts listening for changes, if the options want that. It is pending until the store listens. */
  watch(options: TemplateOpts): Eventually<unknown> {
    const staysOn = Boolean(this.store.release) || !this.#closesUnder(options);
    const wanted = this.folders ? options.watchPaths && !this.unwatched : staysOn;
    if (this.#watching || !wanted || !this.store.watch) return this.#watching;
    // What was read while nobody watched may have changed.
    if (this.folders) this.invalidate();
    const starting = run(this.use('watch for changes', options, (store) => store.watch?.(this.#report)));
    if (!isPending(starting)) {
      this.#watching = true;
      return true;
    }
    const watching: Promise<boolean> = starting.then(() => true);
    const settle = (state?: boolean): void => {
      if (this.#watching === watching) this.#watching = state;
    };
    watching.then(settle, () => settle());
    this.#watching = watching;
    return watching;
  }

  async unwatch(): Promise<void> {
    if (!this.folders) return;
    this.unwatched = true;
    this.#watching = undefined;
    await this.folders.unwatch();
  }

  /** Has one key, or all, read again. */
  invalidate(key?: string): void {
    this.changes++;
    for (const prefix of this.#prefixes) {
      for (const id of key === undefined ? this.#memory.ids(prefix) : [prefix + key]) this.#memory.invalidate(id);
    }
    this.#memory.epoch++;
  }

  /** A failure to close is logged: what was read or written before it still stands. */
  *close(keepWatching = false): Steps<void> {
    if (this.#watching && !keepWatching) {
      this.invalidate();
      this.#watching = undefined;
    }
    this.#closeWhenIdle = this.unwatched = false;
    try {
      yield* wait(keepWatching ? this.store.release?.() : this.store.close?.());
    } catch (error) {
      this.#log?.warn?.(`The store could not close: ${messageOf(error)}`);
    }
  }

  #closesUnder(options: TemplateOpts): boolean {
    return options.renderTimePolicy === 'read-write-and-close' && !this.folders;
  }

  readonly #report = (key?: string): void => {
    if (key?.startsWith(DERIVED_PREFIX)) return;
    this.reports++;
    if (key !== undefined && this.followed && !this.#memory.get(this.followed + key)) {
      this.#memory.set(this.followed + key, { pinned: true });
    }
    this.invalidate(key);
  };
}
