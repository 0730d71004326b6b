import { fail, messageOf } from '../runtime/errors.ts';
import { splitQuery } from '../runtime/names.ts';
import { codeKeys } from './code/stored.ts';
import type { Connection } from './connection.ts';
import { copyKey } from './loading/copies.ts';
import { type Lookup, roleOf, type Wanted } from './loading/lookup.ts';
import { refuseMissing } from './loading/not-found.ts';
import type { Task } from './loading/reader.ts';
import { overrideId, paramsFor } from './overrides.ts';
import type { Scope } from './scope.ts';
import { createSource, extensionOf, type Source, withoutExtension } from './source.ts';
import { run, type Steps } from './steps.ts';
import { functionKey } from './written.ts';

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

/** What `register` did. */
export interface RegisterResult {
  /** The entries, with whether each was read, and whether a file took the place of given content. */
  data: (Registered & { fromRead: boolean; overrideFromFileRead: boolean })[];
  /** The folders that a `FileCachier` created. */
  dirs?: string[];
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

async function writeToStore(
  scope: Scope,
  connection: Connection,
  entries: Required<Given>[],
  pinned?: boolean,
): Promise<void> {
  const { shared, options, loader } = scope;
  const stops = entries.map(({ lookup }) => {
    if (lookup.absolute)
      fail('OPTION', `${lookup.name} is a URL, which cannot be written to a store. Use a plain name.`);
    return loader.reader.stopAt(lookup.places[0], lookup.role);
  });
  const shadows = entries.map(({ source }) => shared.registered.get(source.path));
  await connection.watch(options);
  const { reports } = connection;
  try {
    await connection.write(
      entries.map(({ source }, index) => [stops[index].key, { content: source.source }]),
      options,
    );
  } catch (error) {
    // A failed transaction has changed nothing, and the store may be unable to give the old entries again.
    if (!connection.store.setMany || connection.folders) for (const { key } of stops) connection.invalidate(key);
    throw error;
  }
  for (const { key } of stops) connection.invalidate(key);
  entries.forEach(({ source }, index) => {
    const { id, key } = stops[index];
    if (connection.folders) source.file = key;
    // Another writer may have come after this one, before the store answered.
    shared.memory.set(id, { source, pinned, stale: connection.reports !== reports });
    if (shared.registered.get(source.path) === shadows[index]) shared.registered.delete(source.path);
  });
}

async function post(scope: Scope, { lookup, source }: Required<Given>, pin?: boolean): Promise<void> {
  const { shared, options, loader } = scope;
  const [place] = lookup.places;
  if (place) {
    await shared.http.post({ url: place.key, content: source.source, options });
    shared.memory.delete(loader.reader.stopAt(place, lookup.role).id);
    shared.registered.delete(source.path);
  }
  if (pin || !place) keepInMemory(scope, source);
}

/** Writes entries to the store in one go, or where there is none to their URLs. Memory changes only on success. */
export async function persist(scope: Scope, given: Given[], pin?: boolean): Promise<void> {
  const { reader } = scope.loader;
  const resolving = given.map(async (entry) => ({ ...entry, lookup: await run(reader.resolve(entry.wanted)) }));
  const entries = (await Promise.all(resolving)) as Required<Given>[];
  if (reader.connection) return entries.length ? writeToStore(scope, reader.connection, entries, pin) : undefined;
  await Promise.all(entries.map((entry) => post(scope, entry, pin)));
}

async function persistAll(scope: Scope, given: Given[]): Promise<void> {
  const { write } = scope.shared.backend.overrides;
  if (!write) return persist(scope, given, true);
  const { reader } = scope.loader;
  for (const { wanted, lookup, source } of given as Required<Given>[]) {
    const before = reader.registered(lookup) ?? reader.inMemory(lookup)?.source;
    await write(
      wanted.name,
      source.source,
      true,
      extensionOf(source.path, scope.options),
      paramsFor(source.path, { pin: true }),
    );
    // An override that never calls `super` leaves memory as it was.
    if (before === (reader.registered(lookup) ?? reader.inMemory(lookup)?.source)) keepInMemory(scope, source);
  }
}

/** Reads an entry anew, and keeps it for good. Given content gives way only to a file. */
function* load(scope: Scope, { wanted, source }: Given, task: Task): Steps<Source | undefined> {
  const { shared, loader } = scope;
  const { reader } = loader;
  const lookup = yield* reader.resolve(wanted);
  if (source) lookup.places = lookup.places.filter(({ remote }) => !remote);
  for (const place of lookup.places) shared.memory.invalidate(reader.stopAt(place, lookup.role).id);
  const found = yield* reader.findUnregistered(lookup, task);
  if (!found) return source ? undefined : (reader.registered(lookup) ?? (yield* refuseMissing(reader, lookup, task)));
  if (shared.registered.delete(lookup.paths[0])) shared.memory.epoch++;
  return found;
}

/** Under `outputPath`, registering also writes modules. A template that does not compile says so when it is used. */
async function generate({ loader, options, shared }: Scope, sources: Source[]): Promise<void> {
  if (!loader.reader.connection?.folders || !options.outputPath) return;
  for (const source of sources.filter(({ path }) => roleOf(path, options) !== 'context')) {
    try {
      await run(loader.builder.build(source, loader.explicitTask()));
    } catch (error) {
      shared.log?.warn?.(`No module was written for ${source.name}. ${messageOf(error)}`);
    }
  }
}

/** Registers entries, reading and writing them as asked. */
export async function register(
  scope: Scope,
  { data, read, write }: { data?: Registration[] | null; read?: boolean; write?: boolean },
): Promise<RegisterResult> {
  const { loader, options, shared } = scope;
  const { connection } = loader.reader;
  if (data != null && !Array.isArray(data)) fail('OPTION', 'register takes an array: [{ name, content }].');
  const entries = (data ?? []).map((entry) => accept(scope, entry, read ? undefined : options.defaultPartialContent));
  const prefersFiles = read && !write && connection?.folders;
  const withContent = entries.filter((_, index) => data?.[index].content != null);
  const task = { ...loader.explicitTask(), pin: true };
  task.keep ||= write;

  for (const entry of entries) {
    if (entry.source && !prefersFiles && !(write && withContent.includes(entry))) keepInMemory(scope, entry.source);
  }
  if (write) await shared.track(persistAll(scope, withContent));
  const results = await Promise.all(
    entries.map(async (entry) => {
      const found = prefersFiles || !entry.source ? await run(load(scope, entry, task)) : undefined;
      if (prefersFiles && !found) keepInMemory(scope, entry.source as Source);
      const source = (found ?? entry.source) as Source;
      return {
        source,
        name: entry.wanted.name as string | undefined,
        fromRead: !!found,
        overrides: !!found && !!entry.source,
      };
    }),
  );
  if (read && !data?.length && connection) {
    if (!connection.canList)
      fail('STORE', 'The store cannot list its keys. Name the entries, or give it a list() method.');
    for (const source of await run(loader.reader.readAll(connection, task))) {
      results.push({ source, name: undefined, fromRead: true, overrides: false });
    }
    shared.memory.epoch++;
  }
  await generate(
    scope,
    results.map(({ source }) => source),
  );
  const described = results.map(async ({ source, name, fromRead, overrides }) => ({
    ...(await run(describe(scope, source, name))),
    fromRead,
    overrideFromFileRead: overrides,
  }));
  return { data: await Promise.all(described), ...(connection?.folders && { dirs: connection.folders.takeCreated() }) };
}

/** Drops a name, under every query unless it has one, from memory and from a database. */
export async function unregister(scope: Scope, entry: Registration): Promise<void> {
  const { loader, options, shared } = scope;
  const { reader } = loader;
  const { connection } = reader;
  const wanted = wantedBy(scope, entry);
  const { paths, places, query, role } = reader.lookUp(wanted);
  const exact = (keys: string[]): string[] => keys.filter((key) => !query || key.includes('?'));
  const among = (keys: string[]) => (key: string) =>
    keys.includes(key) || (!query && keys.includes(splitQuery(key)[0]));
  // A page may come from another base URL than a partial of its name.
  const asPage =
    role === 'partial' ? reader.lookUp({ ...wanted, role: 'page' }).places.filter(({ remote }) => remote) : [];
  const ids = exact([...places, ...asPage].map((place) => reader.stopAt(place, role).id));
  const overridden = exact(paths).flatMap((path) => [role, 'page'].map((as) => overrideId(as, path)));
  const forget = (): void => {
    for (const id of shared.memory.ids()) {
      if (among(ids)(id) || overridden.some((start) => id.startsWith(start))) shared.memory.delete(id);
    }
    shared.memory.epoch++;
  };
  for (const path of [...shared.registered.keys()].filter(among(exact(paths)))) shared.registered.delete(path);
  shared.functions.delete(paths[0]);
  forget();
  if (!connection) return;
  const resolved = [...(await run(reader.resolve(wanted))).places, ...asPage];
  const stored = exact(resolved.map(({ key, remote }) => (remote ? copyKey(key) : key)));
  const derived = exact([...resolved, { path: paths[0] }].flatMap((place) => codeKeys(reader, place)));
  const keys = [...stored, ...derived, functionKey(paths[0])];
  // A store that lists says which of the keys it has.
  await shared.track(connection.delete(connection.store.list && !connection.folders ? [] : keys, among(keys), options));
  connection.changes++;
  forget();
}
