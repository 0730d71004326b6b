// What compiled EJS calls. Values follow EJS here, not the rules of template literals.
import { escapeHtml } from './entities.ts';
import { FILTERS } from './filters.ts';
import { defer, handled, isThenable, later } from './gaps.ts';
import { include } from './include.ts';
import { isMarkup } from './markup.ts';
import { plain, print } from './print.ts';
import type { Data, Frame, Reference } from './types.ts';

/** The key under which the data carries what `this` means, where that is not the data itself. */
export const SCOPE: unique symbol = Symbol.for('stowlit.scope');

export const ejsScope = ({ it }: Frame): unknown => (it as { [SCOPE]?: unknown })[SCOPE] ?? it;

export function ejsText(value: unknown, frame: Frame): string {
  if (typeof value === 'string') return value;
  if (value == null) return '';
  if (isThenable(value)) return defer(frame, value, (settled) => ejsText(settled, frame));
  return isMarkup(value) ? print(value, frame, plain) : String(value);
}

function withEntities(text: string): string {
  const escaped = escapeHtml(text);
  return escaped !== text && text.includes('"') ? escaped.replaceAll('&quot;', '&#34;') : escaped;
}

export const ejsEscaped = (value: unknown, frame: Frame): string =>
  typeof value === 'number' ? `${value}` : later(ejsText(value, frame), frame, withEntities);

/** `urgent` says that the text is used as a string, so a store that can should read it without waiting. */
export function ejsInclude(frame: Frame, target: Reference, params: Data, urgent: boolean): string {
  target.urgent = urgent;
  return target.name ? include(frame, target, plain, params) : '';
}

/** Runs a filter on its input and arguments, once any promises among them have settled. */
export function ejsFilter(frame: Frame, name: string, values: unknown[]): unknown {
  const filter = (frame.render.settings.helpers?.get(name)?.(frame) ?? FILTERS[name]) as (
    ...values: unknown[]
  ) => unknown;
  return values.some(isThenable)
    ? handled(Promise.all(values).then((settled) => filter(...settled)))
    : filter(...values);
}
