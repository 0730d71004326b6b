// Finds templates among a fixed set that was compiled beforehand, by the names that a cachier would take.
import { fail } from './errors.ts';
import { isRelative, normalizePath, splitQuery, withEjs, withExtensions } from './names.ts';
import type { Loader, Origin, Reference, Template } from './types.ts';

/** Compiled templates, and how their names are looked up. */
export interface Collection {
  /** By path, with extension and query. A function stands for one that did not compile, and throws. */
  templates: [path: string, template: Template | (() => never)][];
  /** The folders that an include is looked for in, in order. Each is empty or ends in `/`. */
  roots: string[];
  /** What a template's `file` has before its path, if the templates came from folders. */
  base?: string;
  /** Option `defaultExtension`. */
  extension: string;
  /** The names that stand before JavaScript's globals when they are called. */
  registered?: string[];
  /** What to do about a missing name. */
  advice: string;
}

/** A loader that also finds pages, which are looked for in other `roots`. */
export interface CollectionLoader extends Loader {
  load(reference: Reference, from?: Origin, frame?: unknown, roots?: string[]): Template;
}

const MOST_SHORTCUTS = 4096;
// Cachiers count upwards, and a site starts at -1.
let lastVersion = -1;

export function collectionLoader(collection: Collection): CollectionLoader {
  const { base, extension } = collection;
  const templates = new Map(collection.templates);
  const shortcuts = new Map<string, Template>();

  function pathsFor({ name, beside }: Reference, from: Origin | undefined, roots: string[]): string[] {
    if (/^https?:\/\//i.test(name)) return [name];
    const [plain, query] = splitQuery(name);
    const inRoots = (path: string, folders = roots): string[] => {
      const endings = [...withExtensions(path, extension), path];
      return (beside ? withEjs(endings, path, from?.name) : endings).flatMap((ending) =>
        folders.map((folder) => folder + ending),
      );
    };
    const nextTo = (relative: string): string[] => {
      const file = from?.file?.replaceAll('\\', '/');
      const inside = base && file?.startsWith(base) && file.slice(base.length);
      return inRoots(normalizePath(normalizePath(relative, inside || from?.name)), inside ? [''] : roots);
    };
    const paths = isRelative(plain)
      ? nextTo(plain)
      : [...(beside && !/^[\\/]/.test(plain) ? nextTo(`./${plain}`) : []), ...inRoots(normalizePath(plain))];
    return query ? [...paths.map((path) => `${path}?${new URLSearchParams(query)}`), ...paths] : paths;
  }

  return {
    version: --lastVersion,
    isRegistered: (name) => !!collection.registered?.includes(name),
    load(reference, from, _frame, roots = collection.roots) {
      const { name } = reference;
      const isPlain = from && !reference.beside;
      const known = isPlain && shortcuts.get(name);
      if (known) return known;
      const paths = pathsFor(reference, from, roots);
      const found = templates.get(paths.find((path) => templates.has(path)) as string);
      if (!found) {
        const missing = `There is no ${from ? 'partial' : 'template'} ${JSON.stringify(name)}.`;
        fail('NOT_FOUND', `${missing} Tried: ${[...new Set(paths)].join(', ')}. ${collection.advice}`);
      }
      if (typeof found === 'function') return found();
      if (isPlain && shortcuts.size < MOST_SHORTCUTS && name.length < 512 && !isRelative(name))
        shortcuts.set(name, found);
      return found;
    },
  };
}
