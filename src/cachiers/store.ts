/** What a store keeps under one key. */
export interface StoreRecord {
  /** Bytes are decoded by the cachier. Text comes back exactly as it was stored. */
  content: string | Uint8Array;
  /** JSON that the cachier keeps with a fetched copy or compiled code. A store returns it unchanged. */
  meta?: Record<string, unknown>;
}

/** Keys that start with this hold what can be made again: fetched copies and compiled code. All others are sources. */
export const DERIVED_PREFIX = '.stowlit/';

/**
 * Where templates live. A store knows keys, such as `shop/row.html`, and nothing of policy or compiling.
 * Only `get` is required. A store that cannot answer throws: it never reports a fault as a miss.
 */
export interface Store {
  /** Resolves to `undefined` for a miss. */
  get(key: string): Promise<StoreRecord | undefined> | StoreRecord | undefined;
  set?(key: string, record: StoreRecord): Promise<unknown> | unknown;
  /** Writes all of the records or none. Without it, `set` is called for each. */
  setMany?(entries: [key: string, record: StoreRecord][]): Promise<unknown>;
  delete?(key: string): Promise<unknown> | unknown;
  /** Every key. */
  list?(): Promise<string[]> | string[];
  /** Every record, in one pass. Without it, `list` and `get` do the same. */
  entries?(): Promise<[key: string, record: StoreRecord][]>;
  /**
   * Reports changes that others make, until `close`. No key means that anything may have changed.
   * It is called before the first read, and again before the first read after a `close`.
   */
  watch?(onChange: (key?: string) => void): Promise<unknown> | unknown;
  /** As `close`, but `watch` goes on. Under `read-write-and-close`, a store without it is closed and not watched. */
  release?(): Promise<unknown> | unknown;
  /** Finishes pending writes and lets go of connections and locks. The next call of any method opens them again. */
  close?(): Promise<unknown> | unknown;
}
