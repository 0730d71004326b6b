import { platform } from '#platform';
import type { TemplateOpts } from '../../options/index.ts';
import { fail, messageOf, TemplateError } from '../../runtime/errors.ts';
import * as runtime from '../../runtime/index.ts';
import type { Origin } from '../../runtime/types.ts';

/** Only characters that can end neither the comment nor the URL. */
export const sourceURL = ({ name, file }: Pick<Origin, 'name' | 'file'>): string =>
  `\n//# sourceURL=stowlit:///${(file ?? name).replace(/^\/+/, '').replace(/[^\w./:-]/g, '_')}.js`;

/** Turns a JavaScript expression into its value. All code made from strings goes through here. */
export function evaluate(
  code: string,
  origin: Pick<Origin, 'name' | 'file'>,
  options: TemplateOpts,
  isolated = false,
): unknown {
  if (isolated && !platform.isolate) fail('OPTION', 'Option "isolate" needs Node.js. Leave it out here.');
  try {
    if (isolated) return platform.isolate?.(code, origin.file ?? origin.name);
    // biome-ignore lint/security/noGlobalEval: indirect, so its scope is that of `new Function`, which is slower
    return globalThis.eval(`(${code}\n)${options.useSourceURL ? sourceURL(origin) : ''}`);
  } catch (cause) {
    const details = { template: origin.name, file: origin.file, cause };
    if (cause instanceof SyntaxError) throw new TemplateError('SYNTAX', messageOf(cause), details);
    if (cause instanceof RangeError) throw new TemplateError('LIMIT', 'The template nests too deeply.', details);
    const reason = 'Code cannot be made from strings here. Precompile the templates with `stowlit build`.';
    throw new TemplateError('NO_EVAL', reason, details);
  }
}

/** Runs generated code, which takes the runtime. */
export const instantiate = <T>(
  code: string,
  origin: Pick<Origin, 'name' | 'file'>,
  options: TemplateOpts,
  isolated = false,
): T => (evaluate(code, origin, options, isolated) as (given: typeof runtime) => T)(runtime);
