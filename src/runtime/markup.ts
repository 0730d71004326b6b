import { fail } from './errors.ts';
import { handled, resolve, waiting } from './gaps.ts';
import type { Eventually, Frame, MarkupKind } from './types.ts';

/** A registered symbol, so that copies of the library trust each other's markup and JSON cannot forge it. */
export const KIND: unique symbol = Symbol.for('stowlit.markup');

/** Prints nothing. As an attribute's whole value, it removes the attribute. */
export const nothing: unique symbol = Symbol.for('stowlit.nothing');

/** Text that is already safe to print: what `html`, `raw` and an include give. */
export interface Markup {
  readonly [KIND]: MarkupKind;
  toString(): string;
}

/** Markup that can only be finished within a render, as it may hold promises. */
export interface LiveMarkup extends Markup {
  print?(frame: Frame): string;
}

class FinishedMarkup implements Markup {
  declare readonly [KIND]: MarkupKind;
  declare readonly text: string;

  constructor(text: string, kind: MarkupKind) {
    this[KIND] = kind;
    this.text = text;
  }

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

export const markup = (text: string, kind: MarkupKind): Markup => new FinishedMarkup(text, kind);

export const isMarkup = (value: unknown): value is LiveMarkup => (value as Markup | undefined)?.[KIND] !== undefined;

/** A promise of markup that fails loudly where it would turn into `[object Promise]`. */
export const promised = (pending: PromiseLike<Markup>): Promise<Markup> =>
  Object.assign(handled(pending), {
    toString: () => fail('RENDER', 'This markup is not ready to be used as a string. Put await before it.'),
  });

/** Makes printed text into a value that a template can hold. `kind` is asked for once the text is finished. */
export const capture = (frame: Frame, text: string, kind: () => MarkupKind = () => 'markup'): Eventually<Markup> =>
  waiting(text, frame.render)
    ? promised(resolve(text, frame.render).then((done) => markup(done, kind())))
    : markup(text, kind());
