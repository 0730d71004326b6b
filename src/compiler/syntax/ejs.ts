// The front end for EJS. A template becomes one JavaScript program, so that control flow can span tags.
import { detailsAt, type ErrorCode, originAt, TemplateError } from '../../runtime/errors.ts';
import type { InlinedOrigin, Origin, Template } from '../../runtime/types.ts';
import { TOO_DEEP } from '../messages.ts';
import type { CompileOptions } from '../types.ts';
import { type EjsParser, ejsParser, PASTED } from './ejs-parser.ts';
import { type Tag, tagsIn } from './ejs-tags.ts';
import { failureOffset, holeParser, parseFailure } from './parser.ts';
import type { NodeOf } from './tree.ts';

/** Calls of these names stand for text, printed values and filters in the program. */
export const TEXT = '$$text';
export const ESCAPED = '$$escaped';
export const UNESCAPED = '$$unescaped';
export const FILTER = '$$filter';

const INLINE_INCLUDE = /^\s*include\s+(?:(['"])([^'"\n]+)\1|([^\s('"`=.;][^\s;]*|\.[./\\][^\s;]*))\s*(?:;\s*)?$/;
/** Code that goes on from the tag before it, so that no semicolon may come between them. */
const CONTINUES = /^\s*(?:(?:else|catch|finally|case|default)\b|\.)/;
const FILTER_END = /\|(?![|=])/y;
const FILTER_NAME = /\|\s*([\w$]+)\s*(:?)/y;
const SIZE_LIMIT = 32 * 1024 * 1024;
const DEPTH_LIMIT = 100;

/** Translates a template and those pasted into it. Offsets past its source point into `inlined`. */
export class EjsProgram {
  readonly code: string;
  readonly inlined: InlinedOrigin[] = [];
  readonly tree: NodeOf<'Program'>;
  readonly blockFunctions: EjsParser['blockFunctions'];
  private readonly parts: string[] = [];
  private length = 0;
  /** For each part of `code`: where it starts, its offset in a source, and whether it was copied from there. */
  private readonly stretches: [start: number, at: number, copied: boolean][] = [];
  private readonly origin: Origin;
  private readonly options: CompileOptions;
  private size: number;
  /** The pasted sources that have been parsed by themselves. */
  private readonly checked = new Set<string>();

  constructor(origin: Origin, options: CompileOptions) {
    this.origin = origin;
    this.options = options;
    this.size = origin.source.length + 1;
    this.translate(origin, 0, [origin]);
    const parser = ejsParser(this.parts.join(''));
    this.code = parser.input;
    this.tree = this.parse(parser, 0);
    this.blockFunctions = parser.blockFunctions;
  }

  offsetOf(position: number): number {
    const { stretches } = this;
    let low = 0;
    for (let high = stretches.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (stretches[middle][0] <= position) low = middle;
      else high = middle;
    }
    const [start, at, copied] = stretches[low] ?? [0, 0];
    return copied ? at + position - start : at;
  }

  /** An error at an offset, with the chain of includes that pasted its file in. */
  errorAt(code: ErrorCode, reason: string, offset: number): TemplateError {
    const all = { ...this.origin, inlined: this.inlined } as Template;
    const trail = [];
    for (let at: number | undefined = offset; at !== undefined; ) {
      const origin = originAt(all, at);
      trail.push(detailsAt(origin, at - (origin.start ?? 0)));
      at = origin.includedAt;
    }
    const includedFrom = trail.slice(1, 11).map(({ template, line, column }) => ({ template, line, column }));
    return new TemplateError(code, reason, { ...trail[0], includedFrom });
  }

  /** An error for a failure of the parser or of what walks its tree. */
  failure(error: unknown, at: number, advice?: string): unknown {
    const failure = parseFailure(error, { name: '', source: '' }, 0, advice);
    return failure === error
      ? error
      : this.errorAt((failure as TemplateError).code, (failure as TemplateError).reason, at);
  }

  private add(code: string, at: number, copied = false): void {
    this.stretches.push([this.length, at, copied]);
    this.parts.push(code);
    this.length += code.length;
  }

  private parse(parser: EjsParser, from: number): NodeOf<'Program'> {
    const code = parser.input;
    try {
      return parser.parse();
    } catch (error) {
      const at = failureOffset(error) ?? parser.start;
      const unclosed = at >= code.length ? parser.brackets.at(-1) : undefined;
      if (unclosed === undefined)
        throw this.failure(error, this.offsetOf(from + at), 'Check that the brackets in the tags match.');
      throw this.errorAt(
        'SYNTAX',
        `This ${code[unclosed]} is never closed. Close it in a later tag.`,
        this.offsetOf(from + unclosed),
      );
    }
  }

  private translate(origin: Origin, base: number, chain: Origin[]): void {
    const { source } = origin;
    const tags = tagsIn(source, this.options, (reason, at) => {
      throw this.errorAt('SYNTAX', reason, base + at);
    });
    let text = '';
    let at = 0;
    const addText = (): void => {
      if (text) this.add(`;${TEXT}(${JSON.stringify(text)});`, base + at);
      text = '';
    };
    for (const tag of tags) {
      text += source.slice(at, tag.start);
      if (tag.kind === undefined) text += tag.content;
      else if (tag.kind !== '#') {
        addText();
        this.tag(tag, base + tag.contentAt, chain);
      }
      at = tag.end;
    }
    text += source.slice(at);
    addText();
  }

  private tag({ kind, content }: Tag, at: number, chain: Origin[]): void {
    const included = INLINE_INCLUDE.exec(content);
    if (included) this.paste(included[2] ?? included[3], at + content.indexOf('include'), chain);
    else if (!kind || kind === '_') {
      if (!CONTINUES.test(content)) this.add(';', at);
      this.add(content, at, true);
      this.add('\n', at + content.length);
    } else {
      const trimmed = content.trimEnd();
      const expression = trimmed.endsWith(';') ? trimmed.slice(0, -1) : trimmed;
      this.add(`;${kind[0] === '=' ? ESCAPED : UNESCAPED}(`, at + Math.max(0, content.search(/\S/)));
      if (kind[1]) this.filters(expression, at);
      else this.add(expression, at, true);
      this.add('\n);', at + expression.length);
    }
  }

  /** `users | map:'name' | join` becomes one call that takes the input, then a list for each filter. */
  private filters(content: string, at: number): void {
    const parser = holeParser(`${content}\n|`, { sourceType: 'script' });
    const copyExpression = (start: number): number => {
      try {
        parser.expressionAt(start, FILTER_END);
      } catch (error) {
        throw this.failure(error, at + Math.min(failureOffset(error) ?? 0, content.length));
      }
      this.add(content.slice(start, parser.start), at + start, true);
      return parser.start;
    };
    this.add(`${FILTER}((`, at);
    let next = copyExpression(0);
    this.add('\n)', at);
    while (next < content.length) {
      FILTER_NAME.lastIndex = next;
      const [whole, name, colon] = FILTER_NAME.exec(content) ?? [];
      if (!whole)
        throw this.errorAt('SYNTAX', 'A filter is a name after a |, with its arguments after a colon.', at + next);
      this.add(`,["${name}",`, at + next + whole.indexOf(name));
      next = colon ? copyExpression(next + whole.length) : next + whole.length;
      this.add('\n]', at);
    }
    this.add(')', at);
  }

  private paste(name: string, at: number, chain: Origin[]): void {
    let origin: Origin;
    try {
      if (!this.options.inline) throw new TemplateError('NOT_FOUND', `There is nowhere to read ${name} from.`);
      origin = this.options.inline(name, chain[chain.length - 1]);
    } catch (error) {
      throw error instanceof TemplateError && !error.line ? this.errorAt(error.code, error.reason, at) : error;
    }
    if (chain.some((outer) => outer.name === origin.name && outer.file === origin.file)) {
      const cycle = [...chain, origin].map((link) => link.name).join(' > ');
      throw this.errorAt(
        'LIMIT',
        `These includes form a cycle: ${cycle}. For recursion, call include('${name}', data).`,
        at,
      );
    }
    if (chain.length > DEPTH_LIMIT || this.size > SIZE_LIMIT || this.inlined.length > 10_000)
      throw this.errorAt('LIMIT', TOO_DEEP, at);
    const start = this.size;
    this.inlined.push({ name: origin.name, file: origin.file, source: origin.source, start, includedAt: at });
    this.size += origin.source.length + 1;
    this.add(`;${PASTED}${this.inlined.length}:{`, at);
    const [from, firstPart] = [this.length, this.parts.length];
    this.translate(origin, start, [...chain, origin]);
    // By itself first, so that a block that it leaves open is reported in its own file.
    if (!this.checked.has(origin.source)) this.parse(ejsParser(this.parts.slice(firstPart).join('')), from);
    this.checked.add(origin.source);
    this.add('}', at);
  }
}
