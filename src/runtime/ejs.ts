// What compiled EJS calls for names and values. They follow EJS here, not the rules of template literals.
import { defer, isThenable, later } from './gaps.ts';
import { isMarkup, nothing } from './markup.ts';
import { plain, print } from './print.ts';
import { holder, lookup } from './scope.ts';
import type { Data, Frame, Render } from './types.ts';

/** The key under which the data carries what `this` means, where that is not the data itself. */
export const SCOPE: unique symbol = Symbol.for('stowlit.this');

interface EjsFrame extends Frame {
  readonly parent: EjsFrame | undefined;
  readonly render: Render & { assigned?: Data };
  /** What an EJS template was given, which its partials inherit. */
  data?: Data;
}

export const ejsScope = ({ it }: Frame): unknown => (it as { [SCOPE]?: unknown })[SCOPE] ?? it;

/** All the data of one run of a template. It is never written to. */
export function ejsData(frame: EjsFrame): Data {
  const { it, params, parent } = frame;
  const { globals } = frame.render.settings;
  const inherited = parent?.data ?? (globals ? { ...globals, ...it } : { ...it });
  frame.data = parent ? { ...inherited, ...params } : inherited;
  return frame.data;
}

/** Holds names that are assigned but never declared. EJS leaks them as globals; here they last for one render. */
export const ejsAssigned = ({ render }: EjsFrame): Data => (render.assigned ??= Object.create(null));

/** The object to read a name from that is not in the data. With `at`, there has to be one. */
export function ejsHolder(frame: EjsFrame, name: string, realm: object, at?: number): object | undefined {
  const { assigned } = frame.render;
  if (assigned && name in assigned) return assigned;
  const globals = name in Object.prototype ? undefined : realm;
  return at === undefined ? holder(frame, name, globals) : lookup(frame, name, at, globals);
}

function textOf(value: unknown, frame: Frame, convert: (value: unknown) => string): string {
  if (value == null || value === nothing) return '';
  if (isThenable(value)) return defer(frame, value, (settled) => textOf(settled, frame, convert));
  return isMarkup(value) ? print(value, frame, plain) : convert(value);
}

// biome-ignore lint/style/useTemplate: `<%-` concatenates, which asks an object for valueOf before toString
const concatenated = (value: unknown): string => '' + value;

export const ejsText = (value: unknown, frame: Frame): string =>
  typeof value === 'string' ? value : textOf(value, frame, concatenated);

const SPECIAL = /["&'<>]/g;

function withEntities(text: string): string {
  let escaped = '';
  let copied = 0;
  for (SPECIAL.lastIndex = 0; SPECIAL.test(text); copied = SPECIAL.lastIndex) {
    const at = SPECIAL.lastIndex - 1;
    const code = text.charCodeAt(at);
    escaped +=
      text.slice(copied, at) +
      (code === 38 ? '&amp;' : code === 60 ? '&lt;' : code === 62 ? '&gt;' : code === 34 ? '&#34;' : '&#39;');
  }
  return copied ? escaped + text.slice(copied) : text;
}

export function ejsEscaped(value: unknown, frame: Frame): string {
  if (typeof value === 'string' && frame.render.mark === undefined) return withEntities(value);
  return typeof value === 'number' ? `${value}` : later(textOf(value, frame, String), frame, withEntities);
}
