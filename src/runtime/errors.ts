import type { Frame, Origin, Template } from './types.ts';

/** What kind of failure a {@link TemplateError} reports. */
export type ErrorCode =
  | 'SYNTAX'
  | 'UNSAFE_CONTEXT'
  | 'RENDER'
  | 'NOT_FOUND'
  | 'FORBIDDEN'
  | 'ENCODING'
  | 'LIMIT'
  | 'TIMEOUT'
  | 'ASYNC_NEEDED'
  | 'STORE'
  | 'FETCH'
  | 'INTEGRITY'
  | 'SERIALIZE'
  | 'OPTION'
  | 'NO_EVAL';

/** A place in a template. Lines and columns count from 1. */
export interface Position {
  template: string;
  line: number;
  column: number;
}

/** What is known of where a failure happened, and why. */
export interface ErrorDetails extends Partial<Position> {
  /** The template's path or URL. */
  file?: string;
  /** The lines around the position, with a caret under it. */
  codeFrame?: string;
  /** The includes that led to the template, nearest first. */
  includedFrom?: Position[];
  cause?: unknown;
}

const BRAND = Symbol.for('stowlit.error');
const LINE_END = /\r\n?|\n/;
const CHAIN_LIMIT = 10;
const FRAME_WIDTH = 100;

const describe = ({ template, line, column }: Partial<Position>, file = template): string =>
  [file, line, column].filter(Boolean).join(':');

/** Every failure of the engine. */
export class TemplateError extends Error {
  declare readonly code: ErrorCode;
  /** The message without its position and code frame. */
  declare readonly reason: string;
  declare readonly template?: string;
  declare readonly file?: string;
  declare readonly line?: number;
  declare readonly column?: number;
  declare readonly codeFrame?: string;
  declare readonly includedFrom?: Position[];

  constructor(code: ErrorCode, reason: string, details: ErrorDetails = {}) {
    const { cause, codeFrame, ...where } = details;
    const place = describe(where, where.file);
    const trail = (where.includedFrom ?? []).map((from) => `\n  included from ${describe(from)}`).join('');
    super(
      `${reason}${place && `\n  in ${place}`}${trail}${codeFrame ? `\n\n${codeFrame}` : ''}`,
      'cause' in details ? { cause } : {},
    );
    Object.assign(this, { name: 'TemplateError', code }, where);
    Object.defineProperties(this, {
      reason: { value: reason },
      codeFrame: { value: codeFrame },
      [BRAND]: { value: 1 },
    });
    const calls = this.stack?.split(this.message)[1] ?? '';
    this.stack = `TemplateError: ${this.message}${place && `\n    at ${place}`}${calls}`;
  }

  /** Holds across copies of the library, such as the ESM and CommonJS builds or a serialized renderer. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return BRAND in Object(value);
  }
}

/** The position of an offset in a source, with its code frame. */
export function detailsAt({ name, file, source }: Origin, offset: number): ErrorDetails & Position {
  const before = source.slice(0, offset).split(LINE_END);
  const line = before.length;
  const column = before[line - 1].length + 1;
  const from = Math.max(0, column - FRAME_WIDTH * 0.7);
  const current = before[line - 1] + source.slice(offset, offset + FRAME_WIDTH).split(LINE_END)[0];
  const row = (label: string | number, text: string): string =>
    `${`${label}`.padStart(5)} | ${text.slice(from, from + FRAME_WIDTH).replace(/\t/g, ' ')}`;
  const rows = [row(line, current), `      | ${'^'.padStart(column - from)}`];
  if (line > 1) rows.unshift(row(line - 1, before[line - 2]));
  return { template: name, file, line, column, codeFrame: rows.join('\n') };
}

/** An error at an offset in a source. */
export const errorAt = (code: ErrorCode, reason: string, origin: Origin, offset: number): TemplateError =>
  new TemplateError(code, reason, detailsAt(origin, offset));

/** The source that an offset points into: the template's own, or one pasted into it. */
export const originAt = (template: Template, at: number): Origin & { start?: number; includedAt?: number } =>
  template.inlined?.findLast((origin) => origin.start <= at) ?? template;

function trailOf(start: Frame, offset: number): (ErrorDetails & Position)[] {
  const trail = [];
  let at = offset;
  for (let frame: Frame | undefined = start; frame && trail.length <= CHAIN_LIMIT; ) {
    const origin = originAt(frame.template, at);
    trail.push(detailsAt(origin, at - (origin.start ?? 0)));
    at = origin.includedAt ?? frame.includedAt;
    if (!origin.start) frame = frame.parent;
  }
  return trail;
}

/** V8 quotes the code that failed, which here is not what the author wrote. The code frame shows that. */
const withoutGeneratedCode = (message: string): string =>
  message
    .replace(/\$\$(it|params)\b/g, '$1')
    .replace(/^.*(?:\$\$\w+|\(intermediate value\)).*?((?:\.\w+)* is not )/s, '…$1');

const located = new WeakSet<object>();

/**
 * Turns whatever was thrown in a template into an error with its position and include chain.
 * It makes a new error, as concurrent renders may have caught the same one from a shared read.
 */
export function locate(thrown: unknown, frame: Frame, at = frame.at): TemplateError {
  if (located.has(thrown as object)) return thrown as TemplateError;
  const trail = trailOf(frame, at);
  const known = thrown instanceof TemplateError ? thrown : undefined;
  const { template, file, line, column, codeFrame } = known?.line ? known : (trail.shift() as ErrorDetails);
  const cause = known ? known.cause : thrown;
  const includedFrom = [...(known?.includedFrom ?? []), ...trail].map(({ template, line, column }) => ({
    template,
    line,
    column,
  }));
  const error = new TemplateError(known?.code ?? 'RENDER', known?.reason ?? withoutGeneratedCode(messageOf(thrown)), {
    template,
    file,
    line,
    column,
    codeFrame,
    includedFrom,
    ...(cause !== undefined && { cause }),
  });
  located.add(error);
  return error;
}

/** The message of anything that can be thrown. */
export const messageOf = (thrown: unknown): string =>
  Object(thrown) === thrown ? `${(thrown as Error).message ?? 'An object was thrown'}` : String(thrown);

/** Throws an error whose position is added by the template that is running. */
export function fail(code: ErrorCode, reason: string): never {
  throw new TemplateError(code, reason);
}
