import type { CompileOptions } from '../../compiler/types.ts';
import { messageOf, TemplateError } from '../../runtime/errors.ts';
import type { Mode, Origin } from '../../runtime/types.ts';
import type { Formatter } from '../shared.ts';
import { need, type Steps } from '../steps.ts';

/** What a text is. A formatter's `this` has it under `SUBJECT`, which leaves its arguments to other libraries' functions. */
export interface Subject {
  language: Mode;
  /** How its holes are written. Generated code has none. */
  template?: CompileOptions;
}

export const SUBJECT: unique symbol = Symbol.for('stowlit.subject');

/** A text and the formatter that it goes through, if any. */
export interface Formatting {
  text: string;
  origin: Origin;
  formatter?: Formatter;
  formatOptions?: object;
  subject?: Subject;
  sync?: boolean;
}

export function* format({ text, origin, formatter, formatOptions, subject, sync }: Formatting): Steps<string> {
  if (!formatter) return text;
  const about = { [SUBJECT]: subject ?? { language: 'js' } };
  try {
    const result = yield* need(formatter.call(about, text, formatOptions as never), sync, 'an async formatter');
    const formatted = typeof result === 'string' ? result : result?.code;
    if (typeof formatted !== 'string') throw new Error('it must return a string or { code }.');
    return formatted;
  } catch (cause) {
    if (cause instanceof TemplateError) throw cause;
    const details = { template: origin.name, file: origin.file, cause };
    throw new TemplateError('RENDER', `The formatter failed: ${messageOf(cause)}`, details);
  }
}
