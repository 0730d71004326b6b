import type { Eventually } from '../runtime/types.ts';
import type { Copy } from './http/copy.ts';
import type { Source } from './source.ts';
import { isPending, run, type Steps } from './steps.ts';

/** What is known of one store key or URL. Without a source, that nothing is there. */
export interface Entry {
  source?: Source;
  copy?: Copy;
  /** It has to be read again before use. */
  stale?: boolean;
  /** `register` loaded or persisted it, so it is never evicted. */
  pinned?: boolean;
}

interface Reading {
  deadline: number;
  patience: number;
  result?: Eventually<Entry>;
}

/** Roughly what a compiled function and its bookkeeping take. */
const COMPILED_OVERHEAD = 2560;
const ENTRY_OVERHEAD = 64;

/** Whether a template has run since this was last asked. Warm includes never come by the cache to say so. */
function takeUsed(entry: Entry | undefined): boolean {
  let used = false;
  for (const build of entry?.source?.builds.values() ?? []) {
    if (isPending(build) || !build.template.used) continue;
    build.template.used = false;
    used = true;
  }
  return used;
}

/** What was read, within a budget of bytes, and the reads that are under way. */
export class Memory {
  /** Changes whenever something that was handed out may no longer hold. */
  epoch = 0;
  bytes = 0;
  readonly pinned = new Map<string, Entry>();
  readonly #budget: number;
  /** Least recently used first. */
  readonly #entries = new Map<string, Entry>();
  readonly #readings = new Map<string, Reading>();
  #newest?: Entry;

  constructor(budget: number) {
    this.#budget = budget;
  }

  get(id: string): Entry | undefined {
    return this.pinned.get(id) ?? this.#entries.get(id);
  }

  isReading(id: string): boolean {
    return this.#readings.has(id);
  }

  /** Marks an entry as the most recently used. */
  touch(id: string): void {
    const entry = this.#entries.get(id);
    if (entry && this.#entries.delete(id)) this.#entries.set(id, entry);
  }

  /** Keeps an entry. A read of it that is under way is older, and will not replace it. */
  set(id: string, entry: Entry): void {
    const old = this.get(id);
    if (old && old.source !== entry.source) this.epoch++;
    this.#remove(id);
    this.#readings.delete(id);
    if (entry.pinned || old?.pinned) {
      entry.pinned = true;
      this.pinned.set(id, entry);
      return;
    }
    const weight = this.#weigh(id, entry);
    if (weight > this.#budget) {
      this.epoch++;
      return;
    }
    if (entry.source) {
      // The run that follows a read is not a second use.
      takeUsed(this.#newest);
      this.#newest = entry;
    }
    if (this.bytes + weight > this.#budget) this.#evict(this.#budget - this.#budget / 32 - weight);
    this.#entries.set(id, entry);
    this.bytes += weight;
  }

  /** Forgets that nothing was found there. */
  forgetMiss(id: string): void {
    if (!this.#entries.get(id)?.source) this.#remove(id);
  }

  delete(id: string): void {
    this.#remove(id);
    this.#readings.delete(id);
    this.pinned.delete(id);
    this.epoch++;
  }

  /** Has an entry read again. Its source stays, so that the same text is not compiled twice. */
  invalidate(id: string): void {
    const entry = this.get(id);
    if (entry) entry.stale = true;
    this.forgetMiss(id);
    this.#readings.delete(id);
    this.epoch++;
  }

  /** The ids of entries and of reads under way. */
  ids(prefix = ''): string[] {
    const ids = [...this.pinned.keys(), ...this.#entries.keys(), ...this.#readings.keys()];
    return ids.filter((id) => id.startsWith(prefix));
  }

  /** Drops what was read. Pinned entries are read again when next used, unless `all` drops them too. */
  clear(all: boolean): void {
    if (all) this.pinned.clear();
    for (const entry of this.pinned.values()) {
      entry.stale = true;
      entry.source?.builds.clear();
    }
    this.#entries.clear();
    this.#readings.clear();
    this.#newest = undefined;
    this.bytes = 0;
    this.epoch++;
  }

  /**
   * Runs one read for all who ask meanwhile. `keep` stores its result, unless something newer has come since.
   * A read that has outlived `timeout` may never end, and is not joined.
   */
  share(id: string, timeout: number, read: (keep: (entry: Entry) => boolean) => Steps<Entry>): Eventually<Entry> {
    const readings = this.#readings;
    const patience = timeout || Infinity;
    const running = readings.get(id);
    if (running?.result && running.patience >= patience && Date.now() < running.deadline) return running.result;
    const reading: Reading = { patience, deadline: Date.now() + patience * 0.9 };
    readings.set(id, reading);
    const keep = (entry: Entry): boolean => {
      const isLatest = readings.get(id) === reading;
      if (isLatest) this.set(id, entry);
      return isLatest;
    };
    function* steps(): Steps<Entry> {
      try {
        return yield* read(keep);
      } finally {
        if (readings.get(id) === reading) readings.delete(id);
      }
    }
    reading.result = run(steps());
    return reading.result;
  }

  #weigh(id: string, { source }: Entry): number {
    if (!source) return id.length + ENTRY_OVERHEAD;
    // Capped, so that a small budget still holds about as much text as it says.
    const overhead = Math.min(2 * (source.size + id.length) + COMPILED_OVERHEAD, Math.floor(this.#budget / 256));
    return source.size + overhead;
  }

  #remove(id: string): void {
    const entry = this.#entries.get(id);
    if (entry && this.#entries.delete(id)) this.bytes -= this.#weigh(id, entry);
  }

  #evict(target: number): void {
    for (const [id, entry] of this.#entries) {
      if (this.bytes <= target) break;
      if (takeUsed(entry)) this.touch(id);
      else this.#remove(id);
    }
    this.epoch++;
  }
}
