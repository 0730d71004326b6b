import { fail, messageOf } from '../runtime/errors.ts';
import { splitQuery } from '../runtime/names.ts';
import { type Lookup, roleOf, type Wanted } from './loading/lookup.ts';
import type { Scope } from './scope.ts';
import { createSource, extensionOf, type Source, withoutExtension } from './source.ts';
import type { Steps } from './steps.ts';

/** A template or context to register. */
export interface Registration {
  /** As templates include it. */
  name: string;
  /** Its source. The context's may be an object. */
  content?: string | Uint8Array | object | null;
  /** The query that it is read with, and kept under. */
  params?: URLSearchParams;
  /** In place of the default one. */
  extension?: string;
}

/** An entry as it is in memory. */
export interface Registered {
  /** As it was given, or for an entry that the store listed, its key without the extension. */
  name: string;
  /** Its source, or the object that was given as the context. */
  content: string | object;
  /** Without the dot. */
  extension: string;
  /** Its query, if it has one. */
  params?: URLSearchParams;
}

/** An entry, and the source made of the content that it came with. */
export interface Given {
  wanted: Wanted & { name: string };
  lookup: Lookup;
  source?: Source;
}

/** What the program means by a name, outside any render. */
export function wantedBy({ options }: Scope, { name, params, extension }: Registration): Given['wanted'] {
  if (typeof name !== 'string' || !name) fail('OPTION', 'An entry needs a name, as in { name: "nav", content: "…" }.');
  if (extension != null && typeof extension !== 'string')
    fail('OPTION', `The extension of "${name}" must be a string.`);
  const role = roleOf(name, options, extension);
  return { name, role, extension, written: true, params: params ? new URLSearchParams(params) : undefined };
}

function sourceFor({ options }: Scope, { name, role, paths: [path] }: Lookup, content: string | object): Source {
  const limit = role === 'context' ? Infinity : undefined;
  if (typeof content === 'string' || content instanceof Uint8Array)
    return createSource({ path, content }, options, limit);
  if (typeof content !== 'object' || (role !== 'context' && extensionOf(path, options) !== 'json')) {
    fail(
      'OPTION',
      `The content of "${name}" must be a string, not ${typeof content}. Only the context's may be an object.`,
    );
  }
  let json: string;
  try {
    json = JSON.stringify(content);
  } catch (error) {
    fail('OPTION', `The content of "${name}" cannot be kept as JSON: ${messageOf(error)}`);
  }
  return { ...createSource({ path, content: json }, options, limit), data: content, givenAsObject: true };
}

/** Checks an entry, changing nothing yet. */
export function accept(scope: Scope, entry: Registration, fallback?: string): Given {
  const wanted = wantedBy(scope, entry ?? {});
  const lookup = scope.loader.reader.lookUp(wanted);
  const content = entry.content ?? (fallback !== undefined && wanted.role === 'context' ? {} : fallback);
  return { wanted, lookup, source: content === undefined ? undefined : sourceFor(scope, lookup, content) };
}

export function keepInMemory({ shared }: Scope, source: Source): void {
  shared.registered.set(source.path, source);
  shared.memory.epoch++;
}

/** A copy of an entry, for the program. */
export function* describe(scope: Scope, source: Source, name?: string): Steps<Registered> {
  const [path, query] = splitQuery(source.path);
  const extension = extensionOf(path, scope.options);
  const isContext = roleOf(path, scope.options) === 'context';
  const text = (isContext ? source : yield* scope.loader.builder.originOf(source)).source;
  return {
    name: name ?? withoutExtension(path, extension),
    content: source.givenAsObject ? JSON.parse(text) : text,
    extension,
    params: query ? new URLSearchParams(query) : undefined,
  };
}

/** A copy of what is in memory for a name. An entry that the store has reported as changed is read again first. */
export function* recall(scope: Scope, entry: Registration): Steps<Registered | undefined> {
  const { reader } = scope.loader;
  const wanted = wantedBy(scope, entry);
  const lookup = yield* reader.resolve(wanted);
  const stored = lookup.places.filter(({ remote }) => !remote);
  const isOutdated = stored.some((place) => scope.shared.memory.get(reader.stopAt(place, lookup.role).id)?.stale);
  try {
    if (isOutdated && reader.connection?.isWatching)
      yield* reader.search({ ...lookup, places: stored }, { explicit: true });
  } catch {
    // What memory has will do.
  }
  const read = reader.inMemory(lookup) ?? reader.inMemory(reader.lookUp({ ...wanted, role: 'page' }));
  const source = reader.registered(lookup) ?? read?.source;
  return source && (yield* describe(scope, source, entry.name));
}
