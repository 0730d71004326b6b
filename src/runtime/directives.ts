// The directives as values. Where one is printed, the compiler usually writes it out instead.
import { fail } from './errors.ts';
import { guarded, handled, isThenable, resolve, token, waiting } from './gaps.ts';
import { enter, includeWith, load, named, run } from './include.ts';
import { capture, KIND, type Markup, markup, nothing, promised } from './markup.ts';
import { content, plain, print } from './print.ts';
import type { Data, Eventually, Frame, Place, Reference, Template } from './types.ts';

type Callback = (...values: unknown[]) => unknown;

/** Marks a trusted string to be printed as it is, wherever it stands. */
export function raw(value: PromiseLike<unknown>): Promise<Markup>;
export function raw(value: unknown): Markup;
export function raw(value: unknown): Eventually<Markup> {
  if (isThenable(value)) return promised(value.then(raw));
  return markup(trustedText(value), 'raw');
}

function trustedText(value: unknown): string {
  if (value == null || value === nothing) return '';
  const text = Array.isArray(value) ? value.map(trustedText).join('') : `${value}`;
  if (typeof value === 'function' || (typeof value === 'object' && /^\[object [\w ]+]$/.test(text))) {
    fail('RENDER', 'raw() takes a string, not an object.');
  }
  return text;
}

/** `raw` within a render, where lists may hold promises. */
export const rawIn = (frame: Frame, value: unknown): Eventually<Markup> =>
  capture(frame, print(value, frame, plain), () => 'raw');

export const safe = (frame: Frame, value: unknown): Eventually<Markup> => capture(frame, print(value, frame, content));

/** The value, or what it returns if it is a function. */
export const called = (value: unknown, argument?: unknown): unknown =>
  typeof value === 'function' ? value(argument) : value;

export const when = (test: unknown, then: unknown, otherwise?: unknown): unknown =>
  called(test ? then : otherwise, test);

export function choose(value: unknown, cases: Iterable<[unknown, unknown]>, fallback?: unknown): unknown {
  for (const [match, result] of cases) if (match === value) return called(result, value);
  return called(fallback, value);
}

export function repeat(source: unknown, callback: Callback = (item) => item): unknown {
  if (source == null || source === nothing) return [];
  if (isThenable(source)) return source.then((items) => repeat(items, callback));
  if (Symbol.iterator in Object(source)) return Array.from(source as Iterable<unknown>, callback);
  if (typeof source !== 'object') fail('RENDER', `Cannot loop over a ${typeof source}. Count with range().`);
  if (!(Symbol.asyncIterator in source)) return Object.entries(source).map((entry, index) => callback(...entry, index));
  return (async function* () {
    let index = 0;
    for await (const item of source as AsyncIterable<unknown>) yield callback(item, index++);
  })();
}

export function range(count: number, start = 0, step = 1): number[] {
  const numbers = new Array<number>(Math.max(Math.trunc(count), 0) || 0);
  for (let index = 0; index < numbers.length; index++) numbers[index] = Number(start) + index * step;
  return numbers;
}

/** A string where the items allow it, so that it can be used as one. */
export function join(items: Iterable<unknown> | undefined, separator: unknown = ', '): unknown {
  const parts = [...(items ?? [])].flatMap((item, index) => (index ? [separator, item] : [item]));
  return parts.some((part) => Object(part) === part || part === nothing) ? parts : parts.join('');
}

export const classMap = (classes: Data | undefined): string =>
  Object.keys(classes ?? {})
    .filter((name) => classes?.[name])
    .join(' ');

export const ifDefined = (value: unknown): unknown => (isThenable(value) ? value.then(ifDefined) : (value ?? nothing));

export function set(frame: Frame, key: unknown, value: unknown): void {
  frame.variables ??= new Map();
  frame.variables.set(key, guarded(value));
}

export const get = (frame: Frame, key: unknown): unknown => frame.variables?.get(key);

export function exportVar(frame: Frame, key: string, value: unknown): void {
  frame.exported = { ...frame.exported, [key]: guarded(value) };
}

export function importVars(frame: Frame, target: Reference, [params]: Data[]): Eventually<Data> {
  const { at, render } = frame;
  const gather = (template: Template): Eventually<Data> => {
    frame.at = at;
    const child = enter(frame, template, params);
    const text = run(child, plain);
    const exported = (): Data => child.exported ?? {};
    return waiting(text, render) ? handled(resolve(text, render).then(exported)) : exported();
  };
  const found = load(frame, target);
  return isThenable(found) ? handled(found.then(gather)) : gather(found);
}

export function log(frame: Frame, ...values: unknown[]): void {
  frame.render.settings.log?.info?.(...values);
}

/** Prints the source of `lazy` when only rendering tells whether it is a name, a function or a promise. */
export const lazySource = (frame: Frame, place: Place, source: unknown, params: unknown): string =>
  typeof source === 'string'
    ? includeWith(frame, named(source), place, [params])
    : print(called(source, params), frame, place);

/** In a stream, lets the page go on past `text`. */
export const lazy = (frame: Frame, text: string, placeholder: () => string): string =>
  frame.render.stream ? token(frame, Promise.resolve(text), { placeholder: placeholder() }) : text;

/** `capture` for markup with lazy content. Printed without being awaited, it lets a stream go on past that. */
export function withLazy(frame: Frame, text: string): Eventually<Markup> {
  const value = capture(frame, text);
  return isThenable(value) ? Object.assign(value, { [KIND]: 'markup', print: () => text }) : value;
}
