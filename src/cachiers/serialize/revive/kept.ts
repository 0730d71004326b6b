// What was read, as plain data: how it travels in a renderer's text, and lies in a `sharedStore`.
import type { Copy } from '../../http/copy.ts';
import type { Reader } from '../../loading/reader.ts';
import { locationOf } from '../../shared.ts';
import { createSource, type Draft } from '../../source.ts';

/** A source, and where it was read. Without a `place` it is registered. */
export interface Kept extends Draft {
  content: string;
  place?: { key: string; remote?: boolean };
  pinned?: boolean;
  copy?: Copy;
}

/** By location, and then by key. */
export type Shelves = Record<string, Record<string, Kept>>;

/** Puts a source in memory, unless something is known of its place. */
export function remember(reader: Reader, { place, pinned, copy, ...draft }: Kept): void {
  const { memory, registered } = reader.shared;
  const id = place && reader.stopAt({ ...place, path: draft.path }, 'partial').id;
  if (id && memory.get(id)) return;
  const source = createSource(draft, reader.options, Infinity);
  if (id) memory.set(id, { source, pinned, copy });
  else registered.set(source.path, source);
}

/** For the store and for URLs: what ids start with in memory, and the shelf for them. */
function shelvesFor(reader: Reader, shelves: Shelves) {
  return [false, true].map((remote) => {
    const prefix = reader.stopAt({ key: '', path: '', remote }, 'partial').id;
    const location = remote ? prefix : `${reader.options.encoding} ${locationOf(reader.options)}`;
    shelves[location] ??= {};
    return { remote, prefix, shelf: shelves[location] };
  });
}

/** Takes in what other renderers have read. */
export function takeFrom(shelves: Shelves, reader: Reader): void {
  for (const { shelf } of shelvesFor(reader, shelves)) for (const kept of Object.values(shelf)) remember(reader, kept);
}

/** Leaves what is in memory for other renderers. `replace` drops what memory has let go of, which bounds the shelves. */
export function leaveOn(shelves: Shelves, reader: Reader, replace: boolean): void {
  const { memory } = reader.shared;
  for (const { remote, prefix, shelf } of shelvesFor(reader, shelves)) {
    if (!prefix) continue;
    if (replace) for (const slot of Object.keys(shelf)) delete shelf[slot];
    for (const id of memory.ids(prefix)) {
      const { source, copy, stale } = memory.get(id) ?? {};
      if (!source?.key || stale) continue;
      const { path, name, file, key } = source;
      shelf[` ${key}`] = { path, name, file, key, content: source.source, copy, place: { key, remote } };
    }
  }
}
