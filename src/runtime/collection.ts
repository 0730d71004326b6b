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
  /** `anyName`, where a name may be more than a path below the roots. */
  resolve?: typeof anyName;
}

/** A loader that also finds pages, which are looked for in other `roots`. */
export interface CollectionLoader extends Loader {
  load(reference: Reference, from?: Origin, frame?: unknown, roots?: string[]): Template;
}

const MOST_SHORTCUTS = 4096;

const below = (folders: string[], paths: string[]): string[] =>
  paths.flatMap((path) => folders.map((folder) => folder + path));

const plainName: typeof anyName = ({ extension }, roots, { name }) => {
  const path = normalizePath(splitQuery(name)[0]);
  return below(roots, [...withExtensions(path, extension), path]);
};

/** For generated code only: the paths to try for a name that may be relative, a URL, EJS's, or have a query. */
export function anyName(collection: Collection, roots: string[], reference: Reference, from?: Origin): string[] {
  const { base, extension } = collection;
  const { name, beside } = reference;
  if (/^https?:\/\//i.test(name)) return [name];
  const [plain, query] = splitQuery(name);
  const spellings = (path: string, folders = roots): string[] => {
    const endings = [...withExtensions(path, extension), path];
    return below(folders, beside ? withEjs(endings, path, from?.name) : endings);
  };
  const nextTo = (relative: string): string[] => {
    const file = from?.file?.replaceAll('\\', '/');
    const inside = base && file?.startsWith(base) && file.slice(base.length);
    return spellings(normalizePath(normalizePath(relative, inside || from?.name)), inside ? [''] : roots);
  };
  const paths = isRelative(plain)
    ? nextTo(plain)
    : [...(beside && !/^[\\/]/.test(plain) ? nextTo(`./${plain}`) : []), ...spellings(normalizePath(plain))];
  return query ? [...paths.map((path) => `${path}?${new URLSearchParams(query)}`), ...paths] : paths;
}

export function collectionLoader(collection: Collection): CollectionLoader {
  const { resolve = plainName, registered } = collection;
  const templates = new Map(collection.templates);
  const [pages, partials] = [new Map<string, Template>(), new Map<string, Template>()];
  return {
    // Nothing changes, and no other loader sees these templates.
    version: 0,
    isRegistered: (name) => !!registered?.includes(name),
    load(reference, from, _frame, roots = collection.roots) {
      const { name } = reference;
      const shortcuts = from ? partials : pages;
      // What the others stand for depends on more than the name.
      const key = reference.beside || name[0] === '.' || name.length > 512 ? '' : name;
      let found: Collection['templates'][0][1] | undefined = shortcuts.get(key);
      if (found) return found;
      const paths = resolve(collection, roots, reference, from);
      for (const path of paths) found ??= templates.get(path);
      if (!found) {
        fail(
          'NOT_FOUND',
          `There is no template ${JSON.stringify(name)} among those compiled. Tried: ${paths.join(', ')}.`,
        );
      }
      if (typeof found === 'function') return found();
      if (key && shortcuts.size < MOST_SHORTCUTS) shortcuts.set(key, found);
      return found;
    },
  };
}
