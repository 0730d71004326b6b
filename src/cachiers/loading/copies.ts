import { messageOf } from '../../runtime/errors.ts';
import type { Copy } from '../http/copy.ts';
import type { Failure } from '../http/exchange.ts';
import { checkIntegrity } from '../http/integrity.ts';
import { joinURL } from '../http/policy.ts';
import type { Entry } from '../memory.ts';
import { canStoreDerived, storeDerived } from '../overrides.ts';
import { createSource } from '../source.ts';
import { isPending, run, runQuietly, type Steps, wait } from '../steps.ts';
import { DERIVED_PREFIX } from '../store.ts';
import type { Lookup } from './lookup.ts';
import type { Reader, Stop, Task } from './reader.ts';

/** One read of a URL. */
export interface Fetch {
  reader: Reader;
  stop: Stop;
  lookup: Lookup;
  task: Task;
  keep(entry: Entry): boolean;
}

/** The key of a URL's copy in the store. */
export const copyKey = (url: string): string => `${DERIVED_PREFIX}copies/${url.replace('://', '/')}`;

/** The name under which option `integrity` lists it. A context has none. */
function listedName({ reader: { options }, stop, lookup }: Fetch): string | undefined {
  if (lookup.role === 'context') return undefined;
  if (!lookup.absolute || !options.integrity) return stop.path;
  const bases = [options.partialsURL, options.templateURL].filter(Boolean).map((base) => joinURL(base, '', ''));
  return stop.key.slice(bases.find((base) => stop.key.startsWith(base))?.length);
}

const isBanned = ({ reader, lookup, task }: Fetch): unknown => reader.banOn(lookup, task);

function* storedCopy(request: Fetch): Steps<Copy | undefined> {
  const { reader, stop } = request;
  const { connection, options, shared } = reader;
  if (!connection?.isWritable) return undefined;
  try {
    const record = yield* connection.read(copyKey(stop.key), options);
    if (typeof record?.content !== 'string' || typeof record.meta?.freshUntil !== 'number') return undefined;
    const copy = { ...record.meta, content: record.content } as Copy;
    const name = listedName(request);
    if (name !== undefined) yield checkIntegrity(copy, name, options);
    return copy;
  } catch (error) {
    shared.log?.warn?.(`The kept copy of ${stop.key} cannot be used. ${messageOf(error)}`);
  }
}

function entryFor({ reader, stop, lookup }: Fetch, copy: Copy): Entry {
  const { path, key } = stop;
  const draft = { path, key, file: key, content: copy.content, name: lookup.absolute ? key : undefined };
  const limit = lookup.role === 'context' ? Infinity : undefined;
  const source = reader.sourceAt(stop.id, createSource(draft, reader.options, limit));
  source.noStore = copy.noStore;
  return { copy, source };
}

function* download(request: Fetch, kept: Copy | undefined): Steps<Entry> {
  const { reader, stop, lookup, task, keep } = request;
  const { connection, options, shared } = reader;
  const url = stop.key;
  shared.counts.fetches++;
  const copy = yield* wait(
    shared.http.get({ url, name: listedName(request), kept, options, log: shared.log, trusted: lookup.trusted }),
  );
  const entry = copy ? entryFor(request, copy) : {};
  const isKept = copy && (!copy.noStore || task.pin || shared.memory.get(stop.id)?.pinned);
  if (!keep(isKept || !copy ? entry : { stale: true }) || (copy && copy === kept)) return entry;

  let write: unknown;
  if (!copy || copy.noStore) {
    // Whatever the policy: a copy that the origin has withdrawn must not come back when it is down.
    if ((kept || (task.keep && isBanned(request))) && connection?.store.delete)
      write = run(connection.use('delete', options, (s) => s.delete?.(copyKey(url))));
  } else if (task.keep && entry.source && canStoreDerived(reader)) {
    const { content: data, ...meta } = copy;
    write = storeDerived(reader, { key: copyKey(url), source: entry.source, forContent: true, data, meta: () => meta });
  }
  if (isPending(write)) yield shared.cacheWrite(`the copy of ${url} up to date`, write, options.timeout);
  return entry;
}

/** Under a policy that keeps renders from the store, its copy still stands in for an origin that is down. */
function* downloadFirst(request: Fetch): Steps<Entry> {
  try {
    return yield* download(request, undefined);
  } catch (error) {
    const { retryAfter, reason } = error as Failure;
    const kept = retryAfter === undefined ? undefined : yield* storedCopy(request);
    if (!kept || Date.now() >= kept.usableOnErrorUntil) throw error;
    request.reader.shared.log?.warn?.(`Using the kept copy of ${kept.url}. ${reason}`);
    const entry = entryFor(request, kept);
    request.keep(entry);
    return entry;
  }
}

/** Reads a URL, from a copy in the store while HTTP's caching rules allow it. */
export function* fetchCopy(request: Fetch): Steps<Entry> {
  const { reader, stop, keep } = request;
  const { memory } = reader.shared;
  const inMemory = memory.get(stop.id)?.copy;
  if (!inMemory && isBanned(request)) return yield* downloadFirst(request);
  const kept = inMemory ?? (yield* storedCopy(request));
  const now = Date.now();
  if (!kept || inMemory || !reader.options.cacheRawTemplates || now >= kept.usableWhileRevalidatingUntil) {
    return yield* download(request, kept);
  }
  const entry = entryFor(request, kept);
  if (keep(entry) && now >= kept.freshUntil) {
    const renew = (keepNext: Fetch['keep']): Steps<Entry> => download({ ...request, keep: keepNext }, kept);
    runQuietly(wait(memory.share(stop.id, reader.options.timeout, renew)));
  }
  return entry;
}
