import { messageOf, TemplateError } from '../../runtime/errors.ts';
import type { Origin } from '../../runtime/types.ts';
import type { Formatter } from '../shared.ts';
import { need, type Steps } from '../steps.ts';

/** A text and the formatter that it goes through, if any. */
export interface Formatting {
  text: string;
  origin: Origin;
  formatter?: Formatter;
  formatOptions?: object;
  sync?: boolean;
}

export function* format({ text, origin, formatter, formatOptions, sync }: Formatting): Steps<string> {
  if (!formatter) return text;
  try {
    const result = yield* need(formatter(text, formatOptions as never), sync, 'an async formatter');
    const formatted = typeof result === 'string' ? result : result?.code;
    if (typeof formatted !== 'string') throw new Error('it must return a string or { code }.');
    return formatted;
  } catch (cause) {
    if (cause instanceof TemplateError) throw cause;
    const details = { template: origin.name, file: origin.file, cause };
    throw new TemplateError('RENDER', `The formatter failed: ${messageOf(cause)}`, details);
  }
}
