import { fail, locate, originAt } from './errors.ts';
import { defer, isThenable } from './gaps.ts';
import { capture, type Markup, nothing } from './markup.ts';
import { content, plain, printMarkup } from './print.ts';
import { FrameState } from './state.ts';
import type { Data, Eventually, Frame, Level, MarkupKind, Place, Reference, Site, Template } from './types.ts';

/** Describes an include whose name is written out. */
export const site = (name: string, at: number, sure: boolean, apart: boolean, beside: boolean): Site => ({
  name,
  at,
  sure,
  apart,
  beside,
  written: true,
  version: -1,
  template: undefined,
});

/** Runs a frame's template, and its layout if it has one, and prints the result in a place. */
export function run(frame: Frame, place: Place): string {
  const { template } = frame;
  template.used = true;
  try {
    const text = template.run(frame);
    if (template.unclosed !== undefined && (frame.parent || frame.wrap)) refuseUnclosed(frame);
    if (frame.wrap !== undefined) return frame.wrap(text, place);
    if (place === content && template.mode === 'html') return text;
    const closed = template.endsInLineComment && place.value ? `${text}\n` : text;
    return printMarkup(closed, template.mode, frame, place);
  } catch (error) {
    throw locate(error, frame);
  }
}

function refuseUnclosed(frame: Frame): never {
  frame.at = frame.template.unclosed as number;
  return fail(
    'UNSAFE_CONTEXT',
    'This partial ends inside a tag, script, string or comment, so what follows it cannot be escaped. Close it here.',
  );
}

/** The frame for a partial that `parent` includes. */
export function enter(parent: Frame, template: Template, params: Data | undefined, slots?: Level): Frame {
  const { render } = parent;
  if (parent.depth >= render.settings.maxIncludeDepth) {
    fail('LIMIT', `Includes nest deeper than maxIncludeDepth (${parent.depth}). Does ${template.name} include itself?`);
  }
  return new FrameState(render, template, parent.it, params ?? {}, parent, slots);
}

export const load = (frame: Frame, reference: Reference): Eventually<Template> =>
  frame.render.settings.loader.load(reference, originAt(frame.template, frame.at), frame);

/** Prints a partial. While nothing has changed, a written name leads straight to its template. */
export function include(frame: Frame, target: Reference | Site, place: Place, params?: Data, slots?: Level): string {
  const cached = target as Site;
  if (cached.version !== frame.render.version) {
    const found = load(frame, target);
    if (isThenable(found)) return includeLater(frame, found, target, place, params, slots);
    cached.template = found;
    cached.version = frame.render.version;
  }
  return run(enter(frame, cached.template as Template, params, slots), place);
}

// Apart from `include`, so that its closure costs a warm include nothing.
const includeLater = (
  frame: Frame,
  found: Promise<Template>,
  target: Reference,
  place: Place,
  params?: Data,
  slots?: Level,
) => defer(frame, found, (template) => run(enter(frame, template, params, slots), place), `the partial ${target.name}`);

const isName = (value: unknown): boolean => typeof value !== 'object' || value === null || value instanceof URL;

/** A name that is computed when rendering. */
export function named(value: unknown): Reference {
  if (!isName(value) || typeof value === 'function') {
    fail('RENDER', `The name of a partial must be a string, not ${isThenable(value) ? 'a promise' : 'an object'}.`);
  }
  return { name: value == null || value === false || value === nothing ? '' : `${value as string}` };
}

/** Prints a partial, given any mix of params, queries and promises of them. */
export function includeWith(frame: Frame, target: Reference, place: Place, extras: unknown[], slots?: Level): string {
  if (!target.name) return '';
  let reference = target;
  let params: Data | undefined;
  for (const extra of extras) {
    if (extra == null) continue;
    if (typeof extra !== 'object') fail('RENDER', `The params of a partial must be an object, not a ${typeof extra}.`);
    if (isThenable(extra)) return includeSettled(frame, target, place, extras, slots);
    if (extra instanceof URLSearchParams) {
      const { name, written } = reference;
      if (extra.size) reference = { name: `${name}${name.includes('?') ? '&' : '?'}${extra}`, written };
    } else params = params ? { ...params, ...extra } : (extra as Data);
  }
  return include(frame, reference, place, params, slots);
}

const includeSettled = (frame: Frame, target: Reference, place: Place, extras: unknown[], slots?: Level): string =>
  defer(frame, Promise.all(extras), (settled) => includeWith(frame, target, place, settled, slots));

const isPlainObject = (value: unknown): value is Data =>
  (value as Data | undefined)?.constructor === Object && (value as Data).then === undefined;

/** Prints `include('name', value)`, where the value is nearly always the params. */
export const includeGiven = (frame: Frame, target: Site, place: Place, value: unknown): string =>
  isPlainObject(value) ? include(frame, target, place, value) : includeWith(frame, target, place, [value]);

/** The same for `` include`name ${value}` ``, where it may also be another name. */
export const includeThen = (frame: Frame, target: Site, place: Place, value: unknown): string =>
  isPlainObject(value)
    ? include(frame, target, place, value)
    : isName(value) || isThenable(value)
      ? includeTagged(frame, place, [`${target.name} `, ''], [value])
      : includeWith(frame, target, place, [value]);

/** Reads the names, params and queries of the tagged form. */
export function parseTagged(strings: string[], values: unknown[]): [Reference, unknown[]][] {
  const found: [Reference, unknown[]][] = [];
  let open = false;
  const extend = (text: string, written: boolean): void => {
    if (!open) found.push([{ name: '', written }, []]);
    const [reference] = found[found.length - 1];
    reference.name += text;
    reference.written &&= written;
    open = true;
  };
  for (const [index, text] of strings.entries()) {
    for (const word of text.match(/\s+|\S+/g) ?? []) {
      if (word.trim()) extend(word, true);
      else open = false;
    }
    if (index === values.length) break;
    const value = values[index];
    if (isName(value)) extend(named(value).name, false);
    else {
      if (!found.length) fail('RENDER', 'These params come before the name of any partial. Write the name first.');
      found[found.length - 1][1].push(value);
      open = false;
    }
  }
  return found;
}

export function includeTagged(frame: Frame, place: Place, strings: string[], values: unknown[]): string {
  if (values.some(isThenable)) {
    return defer(frame, Promise.all(values), (settled) => includeTagged(frame, place, strings, settled));
  }
  return parseTagged(strings, values).reduce(
    (text, [reference, extras]) => text + includeWith(frame, reference, place, extras),
    '',
  );
}

/** Gives what `printInto` prints as a value that remembers its mode. A mix of modes counts as text. */
export function asValue(frame: Frame, printInto: (place: Place) => string): Eventually<Markup> {
  let seen: MarkupKind | undefined;
  const accepts = (kind: MarkupKind): boolean => {
    seen = (seen ?? kind) === kind ? kind : 'none';
    return true;
  };
  return capture(frame, printInto({ ...plain, accepts }), () => seen ?? 'markup');
}
