import { fail } from '../runtime/errors.ts';
import { splitQuery } from '../runtime/names.ts';
import { codeKeys } from './code/stored.ts';
import type { Connection } from './connection.ts';
import { accept, type Given, keepInMemory, type Registration } from './entries.ts';
import { copyKey } from './loading/copies.ts';
import { overrideId, paramsFor } from './overrides.ts';
import type { Scope } from './scope.ts';
import { extensionOf } from './source.ts';
import { run } from './steps.ts';
import { functionKey } from './written.ts';

async function writeToStore(
  scope: Scope,
  connection: Connection,
  entries: Required<Given>[],
  pinned?: boolean,
): Promise<void> {
  const { shared, options } = scope;
  const shadows = entries.map(({ source }) => shared.registered.get(source.path));
  const stops = await Promise.all(
    entries.map(async ({ lookup }) => {
      if (lookup.absolute)
        fail('OPTION', `${lookup.name} is a URL, which cannot be written to a store. Use a plain name.`);
      const place = await connection.folders?.destinationOf(lookup, scope.loader);
      return scope.loader.reader.stopAt(place ?? lookup.places[0], lookup.role);
    }),
  );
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
export function persist(scope: Scope, given: Given[], pin?: boolean): Promise<void> {
  const { reader } = scope.loader;
  const paths = given.map(({ lookup }) => lookup.paths[0]);
  return scope.shared.inTurn(paths, async () => {
    const resolving = given.map(async (entry) => ({ ...entry, lookup: await run(reader.resolve(entry.wanted)) }));
    const entries = (await Promise.all(resolving)) as Required<Given>[];
    if (!reader.connection) await Promise.all(entries.map((entry) => post(scope, entry, pin)));
    else if (entries.length) await writeToStore(scope, reader.connection, entries, pin);
  });
}

/** Writes for `register`, through a subclass's `write` if there is one. */
export async function persistAll(scope: Scope, given: Given[]): Promise<void> {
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

/** Drops a name, under every query unless it has one, from memory and from a database. */
export function unregister(scope: Scope, entry: Registration): Promise<void> {
  const given = accept(scope, entry);
  return scope.shared.inTurn(given.lookup.paths, () => drop(scope, given));
}

async function drop({ loader: { reader }, options, shared }: Scope, { wanted, lookup }: Given): Promise<void> {
  const { connection } = reader;
  const { paths, places, query, role } = lookup;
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
  await connection.delete(connection.store.list && !connection.folders ? [] : keys, among(keys), options);
  connection.changes++;
  forget();
}
