import { fail, locate } from './errors.ts';
import { defer, handled, isThenable, later, refuseIfSync, resume, secret, settle, waiting } from './gaps.ts';
import { nothing } from './markup.ts';
import type { Frame, RowSink } from './types.ts';

type Row = (item: unknown, second: unknown, third?: unknown) => string;

/** A row starts only when the one before it is finished. */
export const IN_TURN = 1;
/** The holes of a sparse array print nothing, as with `Array.prototype.map`. */
export const SKIP_HOLES = 2;

const BATCH = 256;

/** Prints a row for each item of anything that `repeat` takes. */
export function each(frame: Frame, source: unknown, row: Row, separator = '', flags = 0, from = 0): string {
  if (!Array.isArray(source)) return eachOther(frame, source, row, separator, flags);
  let earlier = '';
  let text = '';
  for (let index = from; index < source.length; index++) {
    // A search makes V8 join a string's pieces, which in a long list every collection would otherwise copy.
    if (index % BATCH === BATCH - 1 && /./s.test(text)) {
      earlier += text;
      text = '';
    }
    if (separator !== '' && index > 0) text += separator;
    const item = source[index];
    if (item === undefined && flags & SKIP_HOLES && !(index in source)) continue;
    const printed = row(item, index, source);
    text += printed;
    if (flags & IN_TURN && waiting(printed, frame.render)) {
      return (
        earlier + text + eachAfter(frame, printed, each.bind(null, frame, source, row, separator, flags, index + 1))
      );
    }
  }
  return earlier + text;
}

const eachAfter = (frame: Frame, printed: string, rest: () => string): string =>
  defer(frame, settle(printed, frame.render), rest);

function eachOther(frame: Frame, source: unknown, row: Row, separator: string, flags: number): string {
  const again = (items: unknown, print = row): string => each(frame, items, print, separator, flags);
  if (source == null || source === nothing) return '';
  if (isThenable(source)) return defer(frame, source, again);
  if (Symbol.iterator in Object(source)) return again([...(source as Iterable<unknown>)]);
  if (typeof source !== 'object') {
    fail('RENDER', `Cannot loop over a ${typeof source}. Give a list or an object, or count with range().`);
  }
  if (Symbol.asyncIterator in source) return eachAsync(frame, source as AsyncIterable<unknown>, row, separator, flags);
  return again(Object.keys(source), (key, index) => row(key, source[key as keyof object], index));
}

function eachAsync(frame: Frame, source: AsyncIterable<unknown>, row: Row, separator: string, flags: number): string {
  const { render, at } = frame;
  refuseIfSync(render, 'an async iterable');
  const iterator = source[Symbol.asyncIterator]();
  const close = (): unknown => handled((async () => iterator.return?.())());
  render.cleanups ??= new Set();
  render.cleanups.add(close);

  const read = async (sink: RowSink): Promise<void> => {
    try {
      for (let index = 0, next = await iterator.next(); !next.done; index++, next = await iterator.next()) {
        const { value } = next;
        const text = resume(frame, at, () => row(value, index));
        const full = sink(index ? separator + text : text);
        if (full) await full;
        else if (flags & IN_TURN && waiting(text, render)) await settle(text, render, () => true);
      }
      render.cleanups?.delete(close);
    } catch (error) {
      throw locate(error, frame, at);
    }
  };
  if (render.stream) return render.stream.rows(frame, read);
  let all = '';
  const collect = (text: string): void => {
    all += text;
  };
  return defer(frame, read(collect), () => all);
}

/** The items that `receiver.map(…)` would visit, for a receiver that may be some other collection. */
export function mappable(receiver: unknown, method: string): unknown {
  if (Array.isArray(receiver)) return receiver;
  const collection = receiver as Record<string, (visit: (item: unknown) => unknown) => unknown> | undefined;
  if (typeof collection?.[method] !== 'function') {
    const found = receiver == null ? receiver : `this ${isThenable(receiver) ? 'promise' : typeof receiver}`;
    throw new TypeError(`Cannot call .${method}() on ${found}. repeat() takes any list, object, promise or nothing.`);
  }
  const items: unknown[] = [];
  const lazy = collection.map((item) => items[items.push(item) - 1]);
  return items.length ? items : lazy;
}

/** Prints `receiver.join(…)`. A receiver that is not an array has a `join` of its own, whose result is text. */
export const joined = (
  frame: Frame,
  receiver: unknown,
  row: Row,
  separator: string,
  given: unknown = separator,
): string =>
  Array.isArray(receiver)
    ? each(frame, receiver, row, separator)
    : row((receiver as unknown[]).join(given as string), 0);

/** A value as a list to loop over: anything else is a list of itself. */
export const listOf = (value: unknown): unknown =>
  isThenable(value)
    ? value.then(listOf)
    : value == null || (typeof value === 'object' && (Symbol.iterator in value || Symbol.asyncIterator in value))
      ? value
      : [value];

/** Separates items until `compact` knows which of them are empty. */
export const cut = (): string => `${secret().slice(0, -1)}|`;

/** Joins the items that are not empty. */
export const compact = (frame: Frame, items: string, separator: string): string =>
  later(items, frame, (done) => done.split(cut()).filter(Boolean).join(separator));
