import type { TemplateOpts } from '../../options/index.ts';
import { fail } from '../../runtime/errors.ts';
import { isRelative, normalizePath, splitQuery, withEjs, withExtensions } from '../../runtime/names.ts';
import type { Origin } from '../../runtime/types.ts';
import type { FolderStore, Role, Spot } from '../connection.ts';
import { checkURL, joinURL, parseURL } from '../http/policy.ts';
import { createSource, type Source } from '../source.ts';
import { DERIVED_PREFIX } from '../store.ts';

/** A template or context that is asked for. */
export interface Wanted {
  name: string | URL;
  role: Role;
  from?: Origin;
  written?: boolean;
  beside?: boolean;
  extension?: string;
  params?: URLSearchParams;
}

/** One store key or URL at which it may be. */
export interface Place {
  /** Its name with extension and query. */
  path: string;
  key: string;
  remote?: boolean;
}

/** All that a name may stand for, in the order of trying. */
export interface Lookup {
  /** As it was asked for. */
  name: string;
  role: Role;
  query: string;
  /** The paths under which it may have been registered. The first is where it would be. */
  paths: string[];
  places: Place[];
  /** The name is a whole URL. */
  absolute?: boolean;
  trusted?: boolean;
}

/** Where names are looked up. */
export interface Territory {
  options: TemplateOpts;
  hasStore: boolean;
  folders?: FolderStore;
}

/** The options that hold base URLs. */
export type URLOption = 'partialsURL' | 'templateURL' | 'contextURL';

export const baseOptionFor = (role: Role, options: Pick<TemplateOpts, 'templateURL'>): URLOption =>
  role === 'context' ? 'contextURL' : role === 'page' && options.templateURL ? 'templateURL' : 'partialsURL';

/** The role of a name that comes with none. */
export function roleOf(name: string, options: TemplateOpts, extension?: string): Role {
  const [plain] = splitQuery(name);
  const is = (usual: string, suffix: string): boolean =>
    plain === `${usual}.${suffix}` || (plain === usual && (extension ?? suffix).replace(/^\./, '') === suffix);
  if (is(options.defaultContextName, options.defaultContextExtension)) return 'context';
  return is(options.defaultTemplateName, extension ?? options.defaultExtension) ? 'page' : 'partial';
}

function lookUpURL(whole: string, { role, name, written }: Wanted, options: TemplateOpts): Lookup {
  // A fragment is never sent, so `page.html#.txt` would get the page but choose how it is escaped.
  const [url] = whole.split('#');
  const trusted = Boolean(written) || typeof name !== 'string';
  checkURL(url, options, trusted);
  const places = [{ path: url, key: url, remote: true }];
  return { name: url, role, query: '', paths: [url], places, absolute: true, trusted };
}

/** A relative name in a template that was named by its whole URL. It gets an extension, as any other does. */
function lookUpBeside(name: string, wanted: Wanted, options: TemplateOpts): Lookup {
  const [plain, query] = splitQuery(name.split('#')[0]);
  const base = parseURL(wanted.from?.file ?? '');
  const lookups = [...new Set(endingsFor(plain, wanted, options))].map((ending) =>
    lookUpURL(new URL(ending + query, base).href, wanted, options),
  );
  return {
    ...lookups[0],
    paths: lookups.flatMap(({ paths }) => paths),
    places: lookups.flatMap(({ places }) => places),
  };
}

function spotsFor(name: string, { from, beside }: Wanted, { folders }: Territory): Spot[] {
  const nextTo = (relative: string): Spot =>
    folders?.locate(relative, from) ?? { path: normalizePath(normalizePath(relative, from?.name.replace(/\\/g, '/'))) };
  if (from && isRelative(name)) return [nextTo(name)];
  const spots = [folders?.locate(name) ?? { path: normalizePath(name) }];
  try {
    if (from && beside && !/^[\\/]/.test(name)) spots.unshift(nextTo(`./${name}`));
  } catch {
    // The including template is outside the roots, which leaves the name to them.
  }
  return spots;
}

function endingsFor(path: string, { role, extension, beside, from }: Wanted, options: TemplateOpts): string[] {
  if (extension) {
    const suffix = `.${extension.replace(/^\./, '').toLowerCase()}`;
    return [(path.toLowerCase().endsWith(suffix) ? path.slice(0, -suffix.length) : path) + suffix];
  }
  const endings = withExtensions(path, role === 'context' ? options.defaultContextExtension : options.defaultExtension);
  if (role === 'context' && !path.includes('.')) return [endings[0]];
  return [...(beside ? withEjs(endings, path, from?.name) : endings), path];
}

/** The role whose base URL applies: a relative name stays under the base that its template came from. */
function baseRole(name: string, { role, from }: Wanted, { templateURL }: TemplateOpts): Role {
  if (!from?.file || !templateURL || !isRelative(name)) return role;
  return from.file.startsWith(splitQuery(joinURL(templateURL, splitQuery(from.name)[0], ''))[0]) ? 'page' : role;
}

const distinct = <T extends Spot>(spots: T[]): T[] =>
  spots.filter(
    ({ path, key }, index) => spots.findIndex((other) => other.path === path && other.key === key) === index,
  );

/** Resolves a name. One that leaves the roots is refused here, before any read. */
export function lookUp(wanted: Wanted, territory: Territory): Lookup {
  const { options, folders, hasStore } = territory;
  const { role, from, params } = wanted;
  const isURL = wanted.name instanceof URL;
  if (!isURL && typeof wanted.name !== 'string') {
    fail('OPTION', `A template's name must be a string or a URL, not ${wanted.name && typeof wanted.name}.`);
  }
  const isFileURL = folders && isURL && (wanted.name as URL).protocol === 'file:';
  const given = isFileURL ? decodeURIComponent((wanted.name as URL).pathname) : `${wanted.name}`;
  const extra = `${params ?? ''}`;
  const name = extra ? `${given}${given.includes('?') ? '&' : '?'}${extra}` : given;
  if (isURL ? !isFileURL : options.bypassUrlRegExp.test(name)) return lookUpURL(name, wanted, options);
  if (from && isRelative(name) && (from.name === from.file || options.bypassUrlRegExp.test(from.name))) {
    if (/^https?:/i.test(from.file ?? '')) return lookUpBeside(name, wanted, options);
  }

  const [plain, writtenQuery] = splitQuery(name);
  const query = writtenQuery.length > 1 ? `?${new URLSearchParams(writtenQuery)}` : '';
  const spots = distinct(
    spotsFor(plain, wanted, territory).flatMap(({ path, key }) => {
      if (!path) fail('NOT_FOUND', `${JSON.stringify(name)} is not the name of a template.`);
      if (`${path.toLowerCase()}/`.startsWith(DERIVED_PREFIX)) {
        fail('FORBIDDEN', `Names that start with ${DERIVED_PREFIX} are reserved. Use another.`);
      }
      const root = key?.slice(0, -path.length);
      return endingsFor(path, wanted, options).map((ending) => ({ path: ending, key: root && root + ending }));
    }),
  );
  const base = options[baseOptionFor(baseRole(plain, wanted, options), options)];
  // What a URL gives may depend on the query, so an entry for the plain name cannot stand in for it.
  const queries = query && !base ? [query, ''] : [query];
  const roots = folders?.rootsFor(role) ?? (hasStore ? [''] : []);
  const local = queries.flatMap((suffix) =>
    spots.flatMap(({ path, key }) =>
      (key ? [key] : roots.map((root) => root + path)).map((full) => ({ path: path + suffix, key: full + suffix })),
    ),
  );
  const remote = (base ? spots : []).map(({ path }) => ({
    path: path + query,
    key: joinURL(base, path, writtenQuery),
    remote: true,
  }));
  const paths = queries.flatMap((suffix) => spots.map(({ path }) => path + suffix));
  return { name, role, query, paths, places: distinct([...local, ...remote]) };
}

/** The entries of option `partials`. */
export const sourcesOfPartials = (options: TemplateOpts): Source[] =>
  Object.entries(options.partials).map(([name, content]) => {
    const [path] = lookUp({ name, role: roleOf(name, options), written: true }, { options, hasStore: false }).paths;
    return createSource({ path, content }, options);
  });
