import type { Scope } from '../scope.ts';
import type { Source } from '../source.ts';

/** Where a cachier's templates lie in a collection, which has one space of paths. */
export interface Layout {
  /** The folder that holds all the roots, if the templates are in folders. */
  base?: string;
  roots: string[];
  pageRoots: string[];
  pathOf(source: Pick<Source, 'key' | 'path'>): string;
}

export function layoutOf({ loader }: Scope): Layout {
  const { folders } = loader.reader.connection ?? {};
  if (!folders) return { roots: [''], pageRoots: [''], pathOf: ({ path }) => path };
  const [partials, pages] = [folders.rootsFor('partial'), folders.rootsFor('page')];
  let base = pages[0];
  while (!partials.every((root) => root.startsWith(base))) base = base.replace(/[^/]*\/$/, '');
  const below = (path: string): string => path.slice(base.length);
  return {
    base,
    roots: partials.map(below),
    pageRoots: pages.map(below),
    pathOf: ({ key, path }) =>
      key && folders.pathOf(key) ? below(key) : (path.includes('://') ? '' : below(partials[0])) + path,
  };
}
