import type { TemplateOpts } from '../../options/index.ts';
import { messageOf } from '../../runtime/errors.ts';
import { ignore } from '../../runtime/gaps.ts';
import type { Eventually } from '../../runtime/types.ts';
import type { Connection, FileRecord, Role } from '../connection.ts';
import { fingerprint } from '../fingerprint.ts';
import type { Entry } from '../memory.ts';
import { readByOverride } from '../overrides.ts';
import type { Shared } from '../shared.ts';
import { createSource, type Source } from '../source.ts';
import { cannotWait, isPending, need, run, runQuietly, type Steps, wait } from '../steps.ts';
import { DERIVED_PREFIX } from '../store.ts';
import { fetchCopy } from './copies.ts';
import { type Lookup, lookUp, type Place, roleOf, sourcesOfPartials, type Wanted } from './lookup.ts';

/** The terms on which one render, or one call, reads. */
export interface Task {
  /** Nothing may be waited for. */
  sync?: boolean;
  /** What can be done without is not waited for. */
  urgent?: boolean;
  /** The program asked for this read, so the policy does not limit it. */
  explicit?: boolean;
  /** Fetched copies and compiled code go to the store. */
  keep?: boolean;
  /** What is found is never evicted. */
  pin?: boolean;
  /** The reads so far, failures too, so that none is made twice. */
  asked?: Map<string, Eventually<Entry>>;
}

/** A place, and its id in memory. */
export interface Stop extends Place {
  id: string;
}

/** One render of very many names must not hold them all past `maxCacheSize`. */
const MOST_REMEMBERED = 10_000;

/** Finds sources under one set of options: registered entries, then memory, the store and the URLs. */
export class Reader {
  readonly shared: Shared;
  readonly options: TemplateOpts;
  readonly connection?: Connection;
  /** Option `partials` of a compile or render call, which comes before all else. */
  readonly given = new Map<string, Source>();
  /** When the first of the sources that were handed out goes stale. */
  expires = Infinity;
  readonly #storePrefix: string;
  #urlPrefix?: string;

  constructor(shared: Shared, options: TemplateOpts) {
    this.shared = shared;
    this.options = options;
    this.connection = shared.connect(options);
    this.#storePrefix = this.connection?.prefixFor(options.encoding) ?? '';
    if (options.partials === shared.backend.options.partials) return;
    for (const source of sourcesOfPartials(options)) this.given.set(source.path, source);
  }

  lookUp(wanted: Wanted): Lookup {
    return lookUp(wanted, { options: this.options, hasStore: !!this.connection, folders: this.connection?.folders });
  }

  /** Looks a name up, and lets a subclass's `readWriteNames` have their say. */
  *resolve(wanted: Wanted, sync?: boolean): Steps<Lookup> {
    const lookup = this.lookUp(wanted);
    const { rename } = this.shared.backend.overrides;
    if (!rename) return lookup;
    for (const place of lookup.places) place.key = yield* need(rename(lookup, this.options, place.key), sync, 'a name');
    return { ...lookup, trusted: lookup.trusted ?? true };
  }

  stopAt(place: Place, role: Role): Stop {
    if (!place.remote) return { ...place, id: this.#storePrefix + place.key };
    const { readFetchRequestOptions: request, integrity, encoding } = this.options;
    // An answer may depend on the headers, and one that was not checked must not pass for one that was.
    this.#urlPrefix ??= fingerprint(
      JSON.stringify([request?.headers && [...new Headers(request.headers)], integrity, encoding]),
    );
    return { ...place, id: `${this.#urlPrefix}${role === 'context' ? '=' : ' '}${place.key}` };
  }

  registered({ paths }: Lookup): Source | undefined {
    for (const path of paths) {
      const source = this.given.get(path) ?? this.shared.registered.get(path);
      if (source) return source;
    }
  }

  /** The entry that is in memory for a name, with no I/O. */
  inMemory({ places, role }: Lookup): Entry | undefined {
    return places
      .map((place) => this.shared.memory.get(this.stopAt(place, role).id))
      .find((entry) => entry?.source && (entry.pinned || !entry.stale));
  }

  /** Why the policy keeps includes from the store, if it does. */
  get ban(): 'none' | 'registered' | undefined {
    const policy = this.options.renderTimePolicy;
    if (policy === 'none') return policy;
    if (!policy.startsWith('read-all')) return undefined;
    const isPartial = (source?: Source): boolean => !!source && roleOf(source.path, this.options) === 'partial';
    for (const source of this.given.values()) if (isPartial(source)) return 'registered';
    for (const source of this.shared.registered.values()) if (isPartial(source)) return 'registered';
    for (const { source } of this.shared.memory.pinned.values()) if (isPartial(source)) return 'registered';
    return undefined;
  }

  /** The ban on one read. Pages, contexts and what the program asks for itself have none. */
  banOn({ role }: Lookup, { explicit }: Task): Reader['ban'] {
    return role === 'partial' && !explicit ? this.ban : undefined;
  }

  /** What has to happen as a render starts: the watchers of files, and the pass over all of the store. */
  *prepare(task: Task): Steps<void> {
    const { connection, options } = this;
    if (connection?.folders) yield* this.#watch(task);
    if (!connection?.canList || !options.renderTimePolicy.startsWith('read-all') || this.ban) return;
    if (task.sync && !connection.folders) return;
    connection.preloaded ??= run(this.#preload(connection, task));
    if (!task.sync) yield* wait(connection.preloaded);
  }

  /** The source for a name, from a subclass's `read` if there is one. */
  *find(lookup: Lookup, task: Task): Steps<Source | undefined> {
    const registered = this.registered(lookup);
    if (registered) {
      this.shared.counts.hits++;
      return registered;
    }
    return yield* this.findUnregistered(lookup, task);
  }

  /** The same, whatever is registered. */
  findUnregistered(lookup: Lookup, task: Task): Steps<Source | undefined> {
    return this.shared.backend.overrides.read ? readByOverride(this, lookup, task) : this.search(lookup, task);
  }

  /** Goes through memory, the store and the URLs. */
  *search(lookup: Lookup, task: Task): Steps<Source | undefined> {
    const { memory } = this.shared;
    const ban = this.banOn(lookup, task);
    const stops = lookup.places
      .map((place) => this.stopAt(place, lookup.role))
      .filter(({ id, remote }) => !ban || (remote && ban !== 'none') || this.#isKnown(id));
    // Earlier misses count only on the way to something that is known, so that a failure is never cached.
    let start = stops.findIndex(({ id }) => this.#isKnown(id) || !memory.get(id));
    const known = start >= 0 && (this.#isKnown(stops[start].id) || memory.isReading(stops[start].id));
    if (!this.options.cacheRawTemplates) start = 0;
    else if (start < 0 && lookup.role === 'context' && !stops.some(({ remote }) => remote)) return undefined;
    else if (!known) start = 0;

    let source: Source | undefined;
    try {
      for (const stop of stops.slice(start)) {
        const entry = this.#usable(stop, lookup, task, ban) ?? (yield* this.#read(stop, lookup, task));
        source = entry.source;
        if (!source) continue;
        if (task.pin) memory.set(stop.id, { ...entry, ...memory.get(stop.id), pinned: true });
        if (entry.copy && !entry.pinned && ban !== 'none') this.expires = Math.min(this.expires, entry.copy.freshUntil);
        return source;
      }
    } finally {
      if (!this.options.cacheRawTemplates) this.expires = 0;
      // Most programs store no context, and a warm render must not ask again.
      if (!source && lookup.role !== 'context') for (const { id } of stops) memory.forgetMiss(id);
    }
  }

  /** Puts every source of the store in memory, and returns them. */
  *readAll(connection: Connection, task: Task): Steps<Source[]> {
    const { memory } = this.shared;
    yield* this.#watch(task);
    const { changes } = connection;
    const records = yield* connection.readAll(this.options);
    const stale = connection.changes !== changes;
    const sources = records.flatMap(([key, record]) => {
      if (key.startsWith(DERIVED_PREFIX)) return [];
      const path = connection.folders?.pathOf(key) ?? key;
      const stop = this.stopAt({ key, path }, 'partial');
      try {
        const entry = this.#entryFor(stop, record, roleOf(path, this.options));
        if (!stale || !memory.get(stop.id)) memory.set(stop.id, { ...entry, stale, pinned: task.pin });
        return entry.source ?? [];
      } catch (error) {
        if (task.explicit) throw error;
        // The render that needs this one reads it again, and fails then.
        return [];
      }
    });
    if (task.pin) connection.followed = this.#storePrefix;
    if (!stale && !connection.folders) this.#noteMissingContext(records);
    return sources;
  }

  /** Spares the first render without a context one more trip to the store. */
  #noteMissingContext(records: [key: string, record: unknown][]): void {
    const { defaultContextName: name } = this.options;
    for (const place of name ? this.lookUp({ name, role: 'context', written: true }).places : []) {
      const isMissing = !place.remote && !records.some(([key]) => key === place.key);
      if (isMissing) this.shared.memory.set(this.stopAt(place, 'context').id, {});
    }
  }

  #isKnown(id: string): boolean {
    const entry = this.shared.memory.get(id);
    return Boolean(entry?.source ?? entry?.stale);
  }

  /** The entry in memory, if it may be used without waiting. */
  #usable(stop: Stop, lookup: Lookup, task: Task, ban?: string): Entry | undefined {
    const entry = this.shared.memory.get(stop.id);
    if (!entry?.source || task.asked?.has(stop.id)) return undefined;
    const { copy, pinned } = entry;
    const now = copy && !pinned && ban !== 'none' ? Date.now() : -1;
    const outdated = entry.stale || (!this.options.cacheRawTemplates && ban !== 'none');
    if (outdated || (copy && now >= copy.freshUntil)) {
      // A sync render cannot wait, so it may use whatever could stand in for an origin that is down.
      const until = task.sync ? copy?.usableOnErrorUntil : copy?.usableWhileRevalidatingUntil;
      const willDo = outdated ? task.sync && pinned && (copy || !this.connection?.folders) : now < (until as number);
      if (!willDo) return undefined;
      runQuietly(this.#read(stop, lookup, { keep: task.keep }));
      task.asked?.set(stop.id, entry);
      this.expires = 0;
    }
    this.shared.memory.touch(stop.id);
    this.shared.counts.hits++;
    return entry;
  }

  *#read(stop: Stop, lookup: Lookup, task: Task): Steps<Entry> {
    const what = `${lookup.role === 'context' ? 'the context' : 'the template'} ${JSON.stringify(lookup.name)}`;
    let reading = task.asked?.get(stop.id);
    if (!reading) {
      if (stop.remote && task.sync) cannotWait(what);
      if (!stop.remote) yield* this.#watch(task, stop.key);
      reading =
        task.asked?.get(stop.id) ??
        this.shared.memory.share(stop.id, this.options.timeout, (keep) =>
          stop.remote ? fetchCopy({ reader: this, stop, lookup, task, keep }) : this.#readKey(stop, lookup.role, keep),
        );
      if (task.asked?.size === MOST_REMEMBERED) task.asked.clear();
      task.asked?.set(stop.id, reading);
    }
    return yield* need(reading, task.sync, what);
  }

  *#readKey(stop: Stop, role: Role, keep: (entry: Entry) => void): Steps<Entry> {
    const limit = role === 'context' ? Infinity : this.options.maxTemplateSize;
    const record = yield* (this.connection as Connection).read(stop.key, this.options, limit);
    const entry = record ? this.#entryFor(stop, record, role) : {};
    keep(entry);
    return entry;
  }

  #entryFor({ id, key, path }: Stop, { content, file }: FileRecord, role: Role): Entry {
    const draft = { path: this.connection?.folders?.pathOf(key) ?? path, key, content, file };
    this.shared.counts.reads++;
    this.shared.log?.debug?.(`Read ${file ?? key}.`);
    return { source: this.sourceAt(id, createSource(draft, this.options, role === 'context' ? Infinity : undefined)) };
  }

  /** The source that is in memory if its text is the same, so that it is not compiled again. */
  sourceAt(id: string, read: Source): Source {
    const old = this.shared.memory.get(id)?.source;
    return old?.source === read.source && old.file === read.file && old.key === read.key ? old : read;
  }

  /** Reads come after the store has started to report changes, or else are made again once it has. */
  *#watch(task: Task, key?: string): Steps<void> {
    const { connection } = this;
    const starting = connection?.watch(this.options);
    if (!isPending(starting)) return;
    if (task.sync || (task.urgent && connection?.folders)) starting.then(() => connection?.invalidate(key), ignore);
    else yield starting;
  }

  *#preload(connection: Connection, task: Task): Steps<true> {
    try {
      yield* this.readAll(connection, { sync: task.sync });
    } catch (error) {
      this.shared.log?.warn?.(`Could not read all of the store, so templates are read singly. ${messageOf(error)}`);
    }
    if (connection.preloaded) connection.preloaded = true;
    return true;
  }
}
