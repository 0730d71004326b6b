import { platform } from '#platform';
import type { TemplateOpts } from '../options/index.ts';
import { messageOf } from '../runtime/errors.ts';
import { ignore } from '../runtime/gaps.ts';
import { splitQuery } from '../runtime/names.ts';
import type { Eventually, Log } from '../runtime/types.ts';
import { Helpers } from './code/helpers.ts';
import { Connection } from './connection.ts';
import { identityOf } from './fingerprint.ts';
import { HttpClient } from './http/client.ts';
import { Memory } from './memory.ts';
import type { Overrides } from './overrides.ts';
import type { Source } from './source.ts';
import { run } from './steps.ts';
import { DERIVED_PREFIX, type Store } from './store.ts';

/** Rewrites source as it is read, or generated code as it is written. */
export type Formatter = (text: string, formatOptions?: never) => Eventually<string | { code?: string }>;

/** What an engine has done so far. */
export interface Stats {
  /** Templates that were found in memory. A warm page counts once, whatever it includes. */
  hits: number;
  /** Templates and contexts that were read from the store. */
  reads: number;
  /** URLs that were fetched or revalidated. */
  fetches: number;
  /** Templates that were compiled. */
  compiles: number;
  /** What counts against `maxCacheSize` now. */
  bytes: number;
}

/** What a cachier's class adds to the common machinery. */
export interface Backend {
  options: TemplateOpts;
  log?: Log;
  createStore(options: TemplateOpts): Store | undefined;
  overrides: Overrides;
  /** As in the cachier's `metadata`. */
  kind(): string;
}

const LONGEST_CACHE_WRITE = 1000;

/** Equal for options that name the same store. */
export const locationOf = (options: TemplateOpts): string =>
  JSON.stringify([
    identityOf(options.store),
    identityOf(options.client),
    options.dbTypeName,
    options.dbLocName,
    options.url,
    options.prefix,
    options.relativeTo,
    options.templatePath,
    options.partialsPath,
    options.contextPath,
    options.allowedPaths,
    options.outputPath,
    options.outputPathTempPrefix,
  ]);

/** All that the renders of one cachier share, whatever their options. */
export class Shared {
  readonly backend: Backend;
  readonly log?: Log;
  readonly memory: Memory;
  /** What the program gave, by path. */
  readonly registered = new Map<string, Source>();
  /** What `write` was given as code, by path. */
  readonly functions = new Map<string, object>();
  readonly helpers = new Helpers();
  readonly counts = { hits: 0, reads: 0, fetches: 0, compiles: 0 };
  readonly #connections = new Map<string, Connection | undefined>();
  readonly #writes = new Set<Promise<unknown>>();
  readonly #overdue = new Set<Promise<unknown>>();
  readonly #turns = new Map<string, Promise<unknown>>();
  #http?: HttpClient;

  constructor(backend: Backend) {
    this.backend = backend;
    this.log = backend.log;
    this.memory = new Memory(backend.options.maxCacheSize);
  }

  get http(): HttpClient {
    this.#http ??= new HttpClient(platform.transport);
    return this.#http;
  }

  /** The store that these options name, if there is one. */
  connect(options: TemplateOpts): Connection | undefined {
    const location = locationOf(options);
    if (!this.#connections.has(location)) {
      const store = this.backend.createStore(options);
      this.#connections.set(location, store && new Connection(store, this.memory, this.log));
    }
    return this.#connections.get(location);
  }

  get connections(): Connection[] {
    return [...this.#connections.values()].filter((connection) => connection !== undefined);
  }

  /** Has `clear` wait for a write. */
  track<T>(write: Promise<T>): Promise<T> {
    const settled: Promise<unknown> = write.then(ignore, ignore).then(() => this.#writes.delete(settled));
    this.#writes.add(settled);
    return write;
  }

  /** Changes entries after the earlier changes to the same names, so that the last call has the last word. */
  inTurn<T>(paths: string[], change: () => Promise<T>): Promise<T> {
    const turns = this.#turns;
    const names = paths.map((path) => splitQuery(path)[0]);
    const earlier = names.flatMap((name) => turns.get(name) ?? []);
    const changing = earlier.length ? Promise.all(earlier).then(change) : change();
    const leave = (): void => {
      for (const name of names) if (turns.get(name) === turn) turns.delete(name);
    };
    const turn = changing.then(leave, leave);
    for (const name of names) turns.set(name, turn);
    return this.track(changing);
  }

  /** Follows a write of something that can be made again. It never fails, and holds a render up only briefly. */
  cacheWrite(what: string, write: Promise<unknown>, timeout: number): Promise<void> {
    return new Promise((resolve) => {
      const giveUp = (): void => {
        this.#overdue.add(write);
        resolve();
      };
      // While one write is late, waiting for each of the next would add up to a timeout.
      const timer = setTimeout(
        giveUp,
        this.#overdue.size ? 0 : Math.min(LONGEST_CACHE_WRITE, (timeout || Infinity) / 10),
      );
      this.track(write)
        .catch((error) => this.log?.warn?.(`Could not keep ${what}. ${messageOf(error)}`))
        .catch(ignore)
        .then(() => {
          clearTimeout(timer);
          this.#overdue.delete(write);
          resolve();
        });
    });
  }

  /** Drops what was read and compiled, and closes everything. `all` drops registered and derived entries too. */
  async clear(all: boolean): Promise<void> {
    const { options } = this.backend;
    if (all) this.registered.clear();
    if (all) this.functions.clear();
    for (const source of this.registered.values()) source.builds.clear();
    this.memory.clear(all);
    if (this.#writes.size) {
      while (this.#writes.size) await Promise.all(this.#writes);
      this.memory.clear(all);
    }
    if (all) this.connect(options);
    const closeStore = async (connection: Connection): Promise<void> => {
      connection.preloaded = undefined;
      if (all) connection.followed = undefined;
      try {
        if (all && connection.folders) connection.folders.clearDerived();
        else if (all) await connection.delete([], (key) => key.startsWith(DERIVED_PREFIX), options);
      } finally {
        await run(connection.close());
      }
    };
    const outcomes = await Promise.allSettled([this.#http?.close(), ...this.connections.map(closeStore)]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }
}
