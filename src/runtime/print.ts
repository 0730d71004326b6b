import { escapeHtml, unescapeHtml } from './entities.ts';
import { detailsAt, fail } from './errors.ts';
import { defer, isThenable, later } from './gaps.ts';
import { each } from './loops.ts';
import { isMarkup, KIND, nothing } from './markup.ts';
import type { Frame, MarkupKind, Place } from './types.ts';

/** Where nothing is escaped. */
export const plain: Place = { text: (text) => text, accepts: () => true, itemwise: true };

/** Element content in HTML. */
export const content: Place = {
  text: escapeHtml,
  markup: escapeHtml,
  accepts: (kind) => kind === 'html' || kind === 'markup',
  itemwise: true,
};

/** Turns markup back into the text that it stands for. */
const decoded: Place = { text: (text) => text, itemwise: true };

/** Prints a value in a place that escapes with entities. This is the hottest path of all. */
export const esc = (value: unknown, frame: Frame, place?: Place): string =>
  typeof value === 'string'
    ? escapeHtml(value)
    : typeof value === 'number'
      ? `${value}`
      : print(value, frame, place ?? content);

/** Prints any value in any place. */
export function print(value: unknown, frame: Frame, place: Place): string {
  if (typeof value !== 'object' || value === null) {
    if (place.value) return place.value(value, frame);
    if (typeof value === 'function' || (typeof value === 'symbol' && value !== nothing)) {
      fail('RENDER', `A ${typeof value} cannot be printed.${typeof value === 'function' ? ' Call it.' : ''}`);
    }
    return place.text(value == null || value === nothing ? '' : `${value as string}`, frame);
  }
  if (isMarkup(value)) return printMarkup(value.print?.(frame) ?? value.toString(), value[KIND], frame, place);
  if (isThenable(value)) return defer(frame, value, (settled) => print(settled, frame, place));
  if (place.value) return place.value(value, frame);
  if (!Array.isArray(value)) {
    const form = typeof value.toString === 'function' || Symbol.toPrimitive in value ? `${value}` : '[object Object]';
    if (!/^\[object [\w ]+]$/.test(form)) return place.text(form, frame);
    if (!(Symbol.iterator in value || Symbol.asyncIterator in value)) {
      fail('RENDER', 'An object cannot be printed. Print one of its properties, or JSON.stringify() it.');
    }
  }
  const itemPlace = place.itemwise ? place : decoded;
  let decoder: TextDecoder | undefined;
  const items = each(frame, value, (item) => {
    if (!(item instanceof Uint8Array)) return print(item, frame, itemPlace);
    // A stream of bytes may break in the middle of a character.
    decoder ??= new TextDecoder();
    return itemPlace.text(decoder.decode(item, { stream: true }), frame);
  });
  return place.itemwise ? items : later(items, frame, (text) => place.text(text, frame));
}

/** Prints text that is already escaped for some kind of place. */
export function printMarkup(text: string, kind: MarkupKind, frame: Frame, place: Place): string {
  if (kind === 'raw') return place.raw?.(text, frame) ?? text;
  if (place.accepts?.(kind)) return place.outer ? later(text, frame, place.outer) : text;
  return later(text, frame, (done) => {
    if (kind !== 'markup' && kind !== 'html' && kind !== 'xml') return print(done, frame, place);
    return place.markup?.(done, frame) ?? print(unescapeHtml(done), frame, place);
  });
}

/** Reports a value that is not safe where it stands, and returns what is printed in its place. */
export function refuse(value: string, what: string, frame: Frame, replacement = 'invalid'): string {
  const { log } = frame.render.settings;
  if (log?.warn) {
    const { template, line, column } = detailsAt(frame.template, frame.at);
    const shown = JSON.stringify(value.slice(0, 80));
    log.warn(`${template}:${line}:${column}: ${shown} is not safe as ${what}, so ${replacement} was printed`);
  }
  return replacement;
}
