import { compileEjs } from '#ejs';
import type { Mode, Origin } from '../runtime/types.ts';
import { DIRECTIVES } from './emit/names.ts';
import { compileLiteral } from './literal.ts';
import type { Compiled, CompileOptions, Syntax } from './types.ts';

export { compileHelper } from './helper.ts';
export { scriptSafe } from './script-safe.ts';

/** Part of the key of stored code. It goes up whenever generated code, or what it expects of the runtime, changes. */
export const COMPILER_VERSION = '2';

export const DIRECTIVE_NAMES: ReadonlySet<string> = new Set(DIRECTIVES.keys());

const MODES = new Map<string, Mode>([
  ['xml', 'xml'],
  ['rss', 'xml'],
  ['atom', 'xml'],
  ['json', 'json'],
  ['js', 'js'],
  ['mjs', 'js'],
  ['css', 'css'],
  ['txt', 'none'],
  ['md', 'none'],
]);

const bare = (extension: string): string => extension.replace(/^\./, '').toLowerCase();

export const modeFor = (extension: string, option: Mode | 'auto' = 'auto'): Mode =>
  option === 'auto' ? (MODES.get(bare(extension)) ?? 'html') : option;

export function syntaxFor(extension: string, option: Syntax = 'literal'): Syntax {
  const own = bare(extension);
  return own === 'ejs' || own === 'lit' ? own : option;
}

/** Turns a template into JavaScript. It does no I/O and evaluates nothing. */
export const compileTemplate = (origin: Origin, options: CompileOptions): Compiled =>
  (options.syntax === 'ejs' ? compileEjs : compileLiteral)(origin, options);
