import { fs, statOf } from './disk.ts';
import { canonical } from './roots.ts';

/** A folder that changed less than this many milliseconds ago may change again with the same timestamp. */
const CLOCK_TICK = 50;
const MOST_FOLDERS = 256;

/** Finds names that the disk spells otherwise. A folder is listed once for each change, and not for each miss. */
export class Spellings {
  readonly #folders = new Map<string, { changedAt: number; names: Map<string, string> }>();

  find(folder: string, name: string): string | undefined {
    const stats = statOf(folder);
    if (!stats?.isDirectory()) return undefined;
    let listing = this.#folders.get(folder);
    if (listing?.changedAt !== stats.ctimeMs) {
      const isSettled = Date.now() - stats.ctimeMs > CLOCK_TICK;
      const names = new Map(fs.readdirSync(folder).map((own) => [canonical(own), own]));
      listing = { changedAt: stats.ctimeMs, names };
      if (this.#folders.size >= MOST_FOLDERS) this.#folders.clear();
      if (isSettled) this.#folders.set(folder, listing);
    }
    return listing.names.get(canonical(name));
  }
}
