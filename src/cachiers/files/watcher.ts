import { basename, dirname, join, resolve } from 'node:path';
import type { FSWatcher } from 'chokidar';
import { messageOf } from '../../runtime/errors.ts';
import type { Log } from '../../runtime/types.ts';
import { CatchUp } from './catch-up.ts';
import { fs } from './disk.ts';
import { isLeftover } from './listing.ts';
import { keyOf, type Roots, slashed } from './roots.ts';

/** What to watch, and whom to tell. */
export interface Watch {
  roots: Roots;
  /** The folder of generated files. */
  skipped?: string;
  onChange(key?: string): void;
  log?: Log;
}

/** After this many quiet milliseconds a burst of events is taken to be over. */
const SETTLE = 80;

function isPlainFolder(path: string): boolean {
  try {
    return fs.lstatSync(path).isDirectory();
  } catch {
    return false;
  }
}

/**
 * Watches the roots. One event can stand for many files, as when a symlink is swapped, so each has all of them
 * read again. That is cheap: only those in use are read, and only those that differ are compiled.
 */
export class Watcher {
  readonly catchUp = new CatchUp(() => this.#blind && this.#watch.onChange());
  readonly #watch: Watch;
  #files?: FSWatcher;
  #ancestors: { close(): void }[] = [];
  /** A root may be another folder than the one that is watched. */
  #moved = false;
  /** A folder has appeared that may not be watched yet, so each render reads again. */
  #blind = false;
  #timer?: NodeJS.Timeout;
  #stopped = false;
  /** Ends the wait for a watcher that is closed before it is ready. */
  #release?: () => void;

  constructor(watch: Watch) {
    this.#watch = watch;
  }

  /** Resolves once changes are noticed. */
  async start(): Promise<void> {
    const { watch } = await import('chokidar');
    if (this.#stopped) return;
    const { roots, skipped } = this.#watch;
    const old = this.#files;
    this.#moved = false;
    this.#watchAncestors();
    const present = roots.all.filter((root) => fs.existsSync(root)).map((root) => resolve(root));
    const ignored = (path: string): boolean => {
      const folder = `${slashed(path)}/`;
      if (roots.all.some((root) => root.startsWith(folder))) return false;
      return folder === skipped || /^(node_modules|\.git)$/.test(basename(path));
    };
    const files = watch(present, {
      ignored,
      ignoreInitial: true,
      persistent: false,
      atomic: false,
      ignorePermissionErrors: true,
    });
    this.#files = files;
    files.on('raw', (event, name, details) => {
      const { watchedPath = '' } = details as { watchedPath?: string };
      this.#blind ||= event === 'rename' && isPlainFolder(join(watchedPath, name ?? ''));
      this.#changed();
    });
    files.on('all', (event, path) => this.#changed(event === 'add' ? slashed(path) : undefined));
    files.on('error', (error) => this.#warn(error));
    const ready = new Promise<void>((resolve) => {
      this.#release?.();
      this.#release = resolve;
      files.once('ready', resolve);
      if (!present.length) resolve();
    });
    await Promise.all([old?.close(), ready]);
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#timer);
    for (const ancestor of this.#ancestors.splice(0)) ancestor.close();
    this.#release?.();
    await this.#files?.close();
  }

  #changed(added?: string): void {
    if (this.#stopped) return;
    this.catchUp.sawEdit();
    const { roots, onChange } = this.#watch;
    const root = added && roots.of(added);
    if (root && !added.slice(root.length).split('/').some(isLeftover)) onChange(keyOf(root, added.slice(root.length)));
    onChange();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#settle().catch((error) => this.#warn(error)), SETTLE).unref();
  }

  /** Catches what fell between events: the rest of a half-written file, and a root that is now another folder. */
  async #settle(): Promise<void> {
    const timer = this.#timer;
    if (this.#moved) await this.start();
    if (timer === this.#timer) this.#blind = false;
    if (!this.#stopped) this.#watch.onChange();
  }

  /** A root is created, removed or swapped by a change to a folder above it, such as a `current` symlink. */
  #watchAncestors(): void {
    const children = new Map<string, Set<string>>();
    const { all, base } = this.#watch.roots;
    for (const root of all) {
      for (let path = resolve(root); path !== dirname(path); path = dirname(path)) {
        // Plain folders above the project stay put, and on macOS watching them means hearing of all below.
        const isSettled = path !== resolve(root) && !path.startsWith(base) && isPlainFolder(path);
        if (isSettled) continue;
        children.set(dirname(path), (children.get(dirname(path)) ?? new Set<string>()).add(basename(path)));
      }
    }
    for (const ancestor of this.#ancestors.splice(0)) ancestor.close();
    for (const [folder, names] of children) {
      try {
        const watcher = fs.watch(folder, { persistent: false }, (event, name) => {
          if (event !== 'rename' || !names.has(name ?? '')) return;
          this.#moved = this.#blind = true;
          this.#changed();
        });
        this.#ancestors.push(watcher.on('error', () => watcher.close()));
      } catch {
        // It is missing, in which case the one above it is watched, or it is not ours to read.
      }
    }
  }

  #warn(error: unknown): void {
    this.#watch.log?.warn?.(`Watching the templates failed, so changes may be missed: ${messageOf(error)}`);
  }
}
