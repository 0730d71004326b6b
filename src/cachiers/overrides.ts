import type { TemplateOpts } from '../options/index.ts';
import { messageOf, TemplateError } from '../runtime/errors.ts';
import { splitQuery } from '../runtime/names.ts';
import type { Eventually } from '../runtime/types.ts';
import type { Lookup } from './loading/lookup.ts';
import type { Reader, Task } from './loading/reader.ts';
import type { Entry } from './memory.ts';
import { createSource, extensionOf, type Source, withoutExtension } from './source.ts';
import { need, type Steps, wait } from './steps.ts';
import type { StoreRecord } from './store.ts';

/** What `read` resolves to when asked for content. */
export interface StoredContent {
  /** The name that was asked for. */
  name: string;
  /** The template's text, or the context's JSON. */
  content: string;
  /** Without the dot. */
  extension: string;
}

type Read = (name: string, forContent: true, extension: string, params: URLSearchParams) => Eventually<unknown>;
type Write = (name: string, data: string, forContent: boolean, extension: string, params: URLSearchParams) => unknown;

/** The parts of a cachier that a subclass has replaced. Each is absent while the class's own applies. */
export interface Overrides {
  readonly read?: Read;
  readonly write?: Write;
  readonly rename?: (lookup: Lookup, options: TemplateOpts, key: string) => Eventually<string>;
}

/** What the public `read` and `write` have no argument for. */
export interface Errand {
  read?: { reader: Reader; lookup: Lookup; task: Task; name: string };
  /** The write is one of `register`, whose entries are never evicted. */
  pin?: boolean;
  /** Stores a fetched copy or generated code, where a plain `write` would store a source. */
  store?(data: string): Promise<unknown>;
}

/** An override passes its `params` on to `super`, which finds here what the render had in mind. */
export const errands = new WeakMap<URLSearchParams, Errand>();

export function paramsFor(path: string, errand: Errand): URLSearchParams {
  const params = new URLSearchParams(splitQuery(path)[1]);
  errands.set(params, errand);
  return params;
}

function* contentFrom(asking: () => Eventually<unknown>, name: string): Steps<Partial<StoredContent> | undefined> {
  try {
    return (yield* wait(asking())) as Partial<StoredContent> | undefined;
  } catch (cause) {
    if (!(cause instanceof TemplateError)) {
      throw new TemplateError('STORE', `The cachier could not read "${name}": ${messageOf(cause)}`, { cause });
    }
    if ((cause as TemplateError).code !== 'NOT_FOUND') throw cause;
  }
}

/** What the ids in memory start with, of what a subclass's `read` gave for a path. */
export const overrideId = (role: string, path: string): string => `read ${role} ${path} `;

/** Finds a source through a subclass's `read`. */
export function* readByOverride(reader: Reader, lookup: Lookup, task: Task): Steps<Source | undefined> {
  const { options, shared } = reader;
  const { role, paths, places } = lookup;
  const id = overrideId(role, paths[0]) + places.map((place) => reader.stopAt(place, role).id);
  const kept = shared.memory.get(id)?.source;
  if (reader.banOn(lookup, task) === 'none') return kept ?? reader.inMemory(lookup)?.source;
  if (!options.cacheRawTemplates) reader.expires = 0;
  if (task.sync && kept) return kept;
  const extension = extensionOf(paths[0], options);
  const usual = role === 'context' ? options.defaultContextExtension : options.defaultExtension;
  const [plain] = splitQuery(paths[0]);
  const name = lookup.absolute ? plain : withoutExtension(plain, usual);

  function* ask(keep: (entry: Entry) => void): Steps<Entry> {
    const params = paramsFor(paths[0], { read: { reader, lookup, name, task: { ...task, sync: false } } });
    const found = yield* contentFrom(() => shared.backend.overrides.read?.(name, true, extension, params), name);
    // An override that answers every name with a template has no context to give.
    if (found?.content == null || (role === 'context' && (found.extension ?? extension) !== extension)) return {};
    const content = Object(found.content).length === undefined ? JSON.stringify(found.content) : found.content;
    const { file, path = paths[0], key = path } = reader.inMemory(lookup)?.source ?? {};
    const source = reader.sourceAt(id, createSource({ path, key, file, content }, options));
    keep({ source, pinned: task.pin });
    return { source };
  }
  const reading = task.asked?.get(id) ?? shared.memory.share(id, options.timeout, ask);
  task.asked?.set(id, reading);
  return (yield* need(reading, task.sync, `the ${role} ${JSON.stringify(lookup.name)}`)).source;
}

/** Something that can be made again, on its way to the store. */
export interface Derived {
  key: string;
  source: Source;
  forContent: boolean;
  data: string;
  meta(data: string): StoreRecord['meta'];
}

/** Stores a fetched copy or generated code, through a subclass's `write` if there is one. */
export async function storeDerived({ connection, options, shared }: Reader, derived: Derived): Promise<unknown> {
  const { key, source, forContent, data, meta } = derived;
  const store = async (content: string): Promise<unknown> =>
    connection?.isWritable && connection.write([[key, { content, meta: meta(content) }]], options);
  const { write } = shared.backend.overrides;
  if (!write) return store(data);
  const name = withoutExtension(splitQuery(source.path)[0], options.defaultExtension);
  return write(name, data, forContent, extensionOf(source.path, options), paramsFor(source.path, { store }));
}

/** Whether there is anywhere for `storeDerived` to put things. */
export const canStoreDerived = ({ connection, shared }: Reader): boolean =>
  Boolean(connection?.isWritable || shared.backend.overrides.write);
