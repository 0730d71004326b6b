import type { Level } from 'level';
import { messageOf, TemplateError } from '../../runtime/errors.ts';

type LevelClass = new (location: string, options: object) => Level;

// Not imported, so that this file also runs inside a serialized renderer, where there is no module scope.
const fs = () => process.getBuiltinModule('node:fs');
const path = () => process.getBuiltinModule('node:path');

/** The one spelling of a folder, which need not exist yet. */
export function realFolder(folder: string): string {
  const { basename, dirname, join, resolve } = path();
  const absolute = resolve(folder);
  try {
    return fs().realpathSync.native(absolute);
  } catch {
    return dirname(absolute) === absolute ? absolute : join(realFolder(dirname(absolute)), basename(absolute));
  }
}

/** The database class among a module's exports, whatever it is called. */
function levelClassOf(exports: Record<string, unknown>): LevelClass | undefined {
  const candidates = [...Object.values(exports), ...Object.values(exports.default ?? {})];
  return candidates.find((each): each is LevelClass => typeof each === 'function' && each.prototype?.sublevel);
}

/**
 * One LevelDB folder, open for as long as somebody in this process holds it.
 * There must be one of these for a folder: a second open in the same process fails, and drops the first one's lock.
 */
export class Folder {
  readonly #path: string;
  readonly #Level: LevelClass;
  #level?: Level;
  #holders = 0;
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(realPath: string, Level: LevelClass) {
    this.#path = realPath;
    this.#Level = Level;
  }

  /** The folder at a real path, shared also with other copies of this library, such as the CommonJS build. */
  static at(realPath: string, exports: Record<string, unknown>): Folder {
    const Level = levelClassOf(exports);
    if (!Level) throw new TemplateError('OPTION', 'Option "dbTypeName" names a module with no abstract-level class.');
    const shared = globalThis as Record<symbol, Map<string, Folder> | undefined>;
    const slot = Symbol.for('stowlit.level-folders.1');
    shared[slot] ??= new Map();
    const key = `${Level.name}:${realPath}`;
    const folder = shared[slot].get(key) ?? new Folder(realPath, Level);
    shared[slot].set(key, folder);
    return folder;
  }

  /** Runs `work` after all that was queued before it. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  /** Opens the folder, waiting up to `lockWait` milliseconds for another process to let go of it. */
  async hold(lockWait: number): Promise<Level> {
    const giveUpAt = performance.now() + lockWait;
    for (;;) {
      try {
        return await this.inTurn(() => this.#open());
      } catch (error) {
        const cause = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
        const locked = cause.code === 'LEVEL_LOCKED';
        if (!locked || performance.now() >= giveUpAt) throw this.#refusal(cause, locked);
        await new Promise((resolve) => setTimeout(resolve, 2 + Math.random() * 20));
      }
    }
  }

  release(): Promise<void> {
    return this.inTurn(async () => {
      if (--this.#holders === 0) await this.#level?.close();
    });
  }

  async #open(): Promise<Level> {
    if (this.#level?.status !== 'open') {
      this.#refuseOrphanedData();
      // With `multithreading`, worker threads share the handle too.
      this.#level ??= new this.#Level(this.#path, { multithreading: true });
      await this.#level.open();
    }
    this.#holders++;
    return this.#level;
  }

  /** Without CURRENT, LevelDB would start an empty database and delete the files that still hold the data. */
  #refuseOrphanedData(): void {
    const files = fs().existsSync(this.#path) ? fs().readdirSync(this.#path) : [];
    if (files.some((file) => /^\d+\.(ldb|sst|log)$/.test(file)) && !fs().existsSync(`${this.#path}/CURRENT`)) {
      throw new Error('it is damaged: it has data files, but no file CURRENT. Restore it, or use an empty folder.');
    }
  }

  #refusal(cause: Error, locked: boolean): TemplateError {
    const reason = locked
      ? 'it is locked by another process. To share it, give every process renderTimePolicy "read-write-and-close", ' +
        'or keep the templates in Redis.'
      : messageOf(cause);
    return new TemplateError('STORE', `Could not open the LevelDB folder ${this.#path}: ${reason}`, { cause });
  }
}
