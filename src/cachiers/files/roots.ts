import { isAbsolute, join, resolve, sep } from 'node:path';
import type { TemplateOpts } from '../../options/index.ts';
import { fail } from '../../runtime/errors.ts';
import { isRelative, normalizePath, splitQuery } from '../../runtime/names.ts';
import type { Origin } from '../../runtime/types.ts';
import type { Role, Spot } from '../connection.ts';
import { fs, unlessMissing } from './disk.ts';

/** A path with `/` between its folders. */
export const slashed = (path: string): string => (sep === '/' ? path : path.replaceAll(sep, '/'));

const asFolder = (path: string): string => slashed(path).replace(/\/?$/, '/');

/** A file's name as keys hold it: accents composed, and the extension in lower case. */
export const canonical = (name: string): string => name.normalize().replace(/\.[^./]+$/, (end) => end.toLowerCase());

export function refuseOutside(name: string): never {
  const advice = 'Use a name inside it, or list the folder that a symlink points into in "allowedPaths".';
  return fail('FORBIDDEN', `${JSON.stringify(name)} leads outside the templates' root. ${advice}`);
}

/** The folders that templates may be read from. A key is one of them as it was given, and then a canonical name. */
export class Roots {
  /** Option `relativeTo`, in full. */
  readonly base: string;
  /** Deepest first. */
  readonly all: string[];
  readonly #byRole: Record<Role, string[]>;
  readonly #allowed: string[];

  constructor(options: TemplateOpts, workingFolder: string) {
    this.base = resolve(workingFolder, options.relativeTo);
    const full = (path: string): string => asFolder(resolve(this.base, path));
    const [pages, partials, context] = [options.templatePath, options.partialsPath, options.contextPath].map(full);
    this.#byRole = {
      page: [...new Set([pages, partials])],
      partial: [...new Set([partials, pages])],
      context: [context],
    };
    this.all = [...new Set([pages, partials, context])].sort((one, other) => other.length - one.length);
    this.#allowed = [...this.all, ...options.allowedPaths.map(full)];
  }

  for(role: Role): string[] {
    return this.#byRole[role];
  }

  /** The nearest root of a key. */
  of(key: string): string | undefined {
    return this.all.find((root) => key.startsWith(root));
  }

  /** Where an absolute path, or a name relative to `from`, leads. Nothing if it is a name like any other. */
  locate(name: string, from?: Origin): Spot | undefined {
    if (!from || !isRelative(name)) return isAbsolute(name) ? this.#inside(slashed(resolve(name))) : undefined;
    if (!from.file || /^https?:/i.test(from.file)) return undefined;
    const file = slashed(resolve(this.base, from.file));
    // Option `filename` may be a name below a root, and not a path.
    if (!isAbsolute(from.file) && !this.#inside(file)) return undefined;
    return this.#inside(slashed(resolve(file, '..', name.replaceAll('\\', '/')))) ?? refuseOutside(name);
  }

  /** `/shop/row` is a name like any other, unless the machine has a folder `/shop`. */
  isOutside(name: string): boolean {
    const top = /^\/+[^/]+\//.exec(name)?.[0];
    if (!top || this.#inside(resolve(name))) return false;
    return fs.existsSync(top) && !this.all.some((root) => fs.existsSync(join(root, top)));
  }

  /** Whether a path with no symlinks left in it may be read. The roots may be symlinks too, and may be swapped. */
  allows(realPath: string): boolean {
    const path = slashed(realPath);
    if (this.#allowed.some((folder) => path.startsWith(folder))) return true;
    return this.#allowed.some((folder) => path.startsWith(this.#real(folder)));
  }

  #real(folder: string): string {
    return asFolder(unlessMissing(() => fs.realpathSync.native(folder)) ?? folder);
  }

  #inside(path: string): Spot | undefined {
    const composed = path.normalize();
    for (const spell of [(root: string) => root, (root: string) => this.#real(root)]) {
      for (const root of this.all) {
        const start = spell(root).normalize();
        if (!composed.startsWith(start)) continue;
        const below = normalizePath(composed.slice(start.length));
        return { path: below, key: root + below };
      }
    }
  }
}

/** The file that a key is written to. `?` is not allowed in every file system. */
export function fileOf(root: string, key: string): string {
  const [path, query] = splitQuery(key.slice(root.length));
  return join(root, path + encodeURIComponent(query));
}

/** The key of a file that is `below` a root. */
export function keyOf(root: string, below: string): string {
  const [, path, query] = /^(.*?)(%3F[\w%.!~*'()-]+)?$/s.exec(below) as string[];
  try {
    return root + canonical(path) + decodeURIComponent(query ?? '');
  } catch {
    return root + canonical(below);
  }
}
