import { fail } from './errors.ts';
import { defer, isThenable } from './gaps.ts';
import { isMarkup } from './markup.ts';
import { plain, print } from './print.ts';
import type { Data, Frame, Template } from './types.ts';

function printResult(result: unknown, frame: Frame): string {
  if (isThenable(result)) return defer(frame, result, (settled) => printResult(settled, frame));
  if (!isMarkup(result)) {
    fail('RENDER', 'A template function must return html`…` or raw(…). Nothing in a plain string has been escaped.');
  }
  return print(result, frame, plain);
}

/** A function of the context, as a page. */
export const functionPage = (page: (context: Data) => unknown): Template => ({
  name: page.name || 'function',
  source: '',
  mode: 'html',
  sites: [],
  run: (frame) => printResult(page(frame.it), frame),
});
