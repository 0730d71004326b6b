import { fail } from './errors.ts';

const KNOWN_EXTENSION = /\.(html?|xhtml|svg|xml|rss|atom|json|m?js|css|txt|md|ejs|lit)$/i;

/** Splits `news?page=2` into its path and its query, which keeps the `?`. */
export function splitQuery(name: string): [path: string, query: string] {
  const at = name.indexOf('?');
  return at < 0 ? [name, ''] : [name.slice(0, at), name.slice(at)];
}

/** Whether a name is looked up from the place of the template that includes it. */
export const isRelative = (name: string): boolean => /^\.\.?[\\/]/.test(name);

/**
 * The path of a name below its root, with `/` between folders and accents composed.
 * A relative name starts from the folder of `from`. One that leaves the root is `FORBIDDEN`.
 */
export function normalizePath(name: string, from = ''): string {
  const refuse = (): never =>
    fail('FORBIDDEN', `The name ${JSON.stringify(name)} leads outside the templates' root. Use a name inside it.`);
  const decoded = name.replace(/%2e/gi, '.').replace(/%2f|%5c/gi, '/');
  if (/\0|%00|^[\\/]*[a-z]:[\\/]/i.test(name) || (decoded !== name && /(^|[\\/])\.\.([\\/]|$)/.test(decoded))) refuse();
  const parts = isRelative(name) ? splitQuery(from)[0].split('/').slice(0, -1) : [];
  for (const part of name.normalize().split(/[\\/]/)) {
    if (part === '..') parts.pop() ?? refuse();
    else if (part && part !== '.') parts.push(part);
  }
  return parts.join('/');
}

/** The paths to try for a name, in order. Extensions are in lower case, which is how keys hold them. */
export function withExtensions(path: string, defaultExtension: string): string[] {
  const suffix = defaultExtension && `.${defaultExtension.toLowerCase()}`;
  const own = KNOWN_EXTENSION.exec(path)?.[0] ?? (path.toLowerCase().endsWith(suffix) ? suffix : undefined);
  return own === undefined ? [path + suffix, path] : [path.slice(0, path.length - own.length) + own.toLowerCase()];
}

/** The same, for an include in the EJS template `from`, which adds its own extension. */
export function withEjs(paths: string[], path: string, from = ''): string[] {
  return paths.toSpliced(/\.ejs(\?|$)/i.test(from) ? 0 : 1, 0, withExtensions(path, 'ejs')[0]);
}
