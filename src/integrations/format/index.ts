// stowlit/format: read and write formatters that leave holes as they are.
import { acorn } from '#acorn';
import { SUBJECT, type Subject } from '../../cachiers/code/format.ts';
import { messageOf, TemplateError } from '../../runtime/errors.ts';
import type { Notation } from './holes.ts';
import { mask } from './mask.ts';
import { collapseHtml } from './minify-html.ts';

/** The options of the library behind a formatter. An engine supplies the three that describe holes by itself. */
export interface FormatOptions {
  /** Without it, the holes of every syntax are left alone. */
  syntax?: 'literal' | 'lit' | 'ejs';
  /** What opens a hole or tag, if not the syntax's own. */
  openDelimiter?: string;
  /** What closes one. */
  closeDelimiter?: string;
  [option: string]: unknown;
}

interface Job {
  /** The text is in another language, as a `.txt` partial is to an HTML formatter. */
  isForeign: boolean;
  /** Nothing for generated code. */
  notation?: Notation;
  /** Whether the notation is more than a guess. */
  isKnown: boolean;
  rest: Record<string, unknown>;
}

function jobOf(caller: unknown, language: 'html' | 'js', options?: FormatOptions | null): Job {
  const subject = (caller as { [SUBJECT]?: Subject } | undefined)?.[SUBJECT];
  const { syntax, openDelimiter, closeDelimiter, ...rest } = options ?? {};
  return {
    isForeign: !!subject && subject.language !== language,
    notation: subject ? subject.template : { syntax, openDelimiter, closeDelimiter },
    isKnown: !!(subject || syntax || openDelimiter),
    rest,
  };
}

function parses(code: string): boolean {
  return (['module', 'script'] as const).some((sourceType) => {
    try {
      return acorn().parse(code, { ecmaVersion: 'latest', sourceType, allowReturnOutsideFunction: true });
    } catch {
      return false;
    }
  });
}

/** In plain JavaScript, a `${` belongs to a template literal. */
const isCode = (text: string, { notation, isKnown }: Job): boolean =>
  !notation || (!isKnown && (parses(text) || parses(`(${text}\n)`)));

function around(text: string, notation: Notation | undefined, format: (text: string, stem: string) => string): string {
  const masked = mask(text, notation ?? {});
  return masked ? masked.restore(format(masked.text, masked.stem)) : text;
}

const beautifier = async () => (await import('js-beautify')).default;

/** Indents HTML with js-beautify, which gets the options. */
export async function beautifyHtml(this: unknown, text: string, options?: FormatOptions | null): Promise<string> {
  const { isForeign, notation, rest } = jobOf(this, 'html', options);
  if (isForeign) return text;
  const { html } = await beautifier();
  const kept = ['pre', 'textarea', rest.content_unformatted ?? []].flat() as string[];
  return around(text, notation, (masked) => html(masked, { templating: ['none'], ...rest, content_unformatted: kept }));
}

/** Drops comments from HTML, and turns each run of white space into one space. */
export function minifyHtml(this: unknown, text: string, options?: FormatOptions | null): string {
  const { isForeign, notation } = jobOf(this, 'html', options);
  return isForeign ? text : around(text, notation, collapseHtml);
}

/** Indents JavaScript with js-beautify, which gets the options. */
export async function beautifyJs(this: unknown, text: string, options?: FormatOptions | null): Promise<string> {
  const job = jobOf(this, 'js', options);
  if (job.isForeign) return text;
  const { js } = await beautifier();
  const format = (code: string): string => js(code, job.rest);
  return isCode(text, job) ? format(text) : around(text, job.notation, format);
}

/** Minifies JavaScript with terser, which gets the options. */
export async function minifyJs(this: unknown, text: string, options?: FormatOptions | null): Promise<string> {
  const job = jobOf(this, 'js', options);
  if (job.isForeign) return text;
  const { minify_sync: minify } = await import('terser');
  const { rest } = job;
  if (!isCode(text, job)) {
    // What a hole prints is unknown, so no code may be dropped, renamed or quoted otherwise.
    const format = { ...(rest.format as object), quote_style: 3, keep_quoted_props: true, keep_numbers: true };
    const settings = { ...rest, compress: false, mangle: false, format };
    return around(text, job.notation, (code) => (parses(code) ? (minify(code, settings).code ?? code) : code));
  }
  // terser would drop a lone function as unused, and the statement that option `debugger` adds.
  const compress = rest.compress !== false && { expression: true, drop_debugger: false, ...(rest.compress as object) };
  try {
    const code = minify(parses(text) ? text : `(${text}\n)`, { ...rest, compress }).code ?? '';
    return /;\s*$/.test(text) ? code : code.replace(/(?<=[})]);$/, '');
  } catch (cause) {
    throw new TemplateError('SYNTAX', `The code cannot be minified: ${messageOf(cause)}`, { cause });
  }
}
