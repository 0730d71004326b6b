import { fail, messageOf } from '../runtime/errors.ts';
import { accept, describe, type Given, keepInMemory, type Registered, type Registration } from './entries.ts';
import { roleOf } from './loading/lookup.ts';
import { refuseMissing } from './loading/not-found.ts';
import type { Task } from './loading/reader.ts';
import { persistAll } from './persisting.ts';
import type { Scope } from './scope.ts';
import type { Source } from './source.ts';
import { run, type Steps } from './steps.ts';

/** What `register` did. */
export interface RegisterResult {
  /** The entries, with whether each was read, and whether a file took the place of given content. */
  data: (Registered & { fromRead: boolean; overrideFromFileRead: boolean })[];
  /** The folders that a `FileCachier` created. */
  dirs?: string[];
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
  // Those that a compile or a render created are not this call's.
  connection?.folders?.takeCreated();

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
