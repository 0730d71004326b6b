import type { Expression, Options, Program, TokenType } from 'acorn';
import { acorn } from '#acorn';
import { errorAt, TemplateError } from '../../runtime/errors.ts';
import type { Origin } from '../../runtime/types.ts';
import { TOO_DEEP } from '../messages.ts';

/** The part of acorn's parser that its plugins build on. */
interface Internals {
  input: string;
  pos: number;
  start: number;
  end: number;
  type: TokenType;
  lastTokStart: number;
  lastTokEnd: number;
  context: unknown[];
  exprAllowed: boolean;
  reservedWordsStrict: RegExp;
  initialContext(): unknown[];
  next(): void;
  nextToken(): void;
  readToken(code: number): void;
  finishToken(type: TokenType, value?: unknown): void;
  parse(): Program;
  parseExpression(): Expression;
  parseTemplate(options?: { isTagged?: boolean }): unknown;
  unexpected(): never;
  raise(at: number, message: string): never;
}

const OPTIONS: Options = { ecmaVersion: 'latest', sourceType: 'module', allowAwaitOutsideFunction: true };

/**
 * The parser's depth is limited here rather than by the stack: V8 ends the process if it happens to compile
 * a regular expression just as the stack runs out. The numbers are roughly how much stack each step takes.
 */
const STEP_COSTS = {
  parseMaybeAssign: 4,
  parseMaybeUnary: 6,
  parseStatement: 4,
  parseBindingAtom: 4,
  parseNew: 4,
  parseClass: 8,
  parseExprOp: 1,
  regexp_disjunction: 6,
};
const DEPTH_LIMIT = 2500;

function limitDepth(prototype: object): void {
  type Step = (this: { depth: number; start: number }, ...values: unknown[]) => unknown;
  const steps = prototype as Record<string, Step>;
  for (const [name, cost] of Object.entries(STEP_COSTS)) {
    const step = steps[name];
    steps[name] = function (...values) {
      this.depth += cost;
      if (this.depth > DEPTH_LIMIT) throw Object.assign(new RangeError(TOO_DEEP), { pos: this.start });
      const node = step.apply(this, values);
      this.depth -= cost;
      return node;
    };
  }
}

function defineParser() {
  const { Parser, tokTypes } = acorn();
  const Base = Parser as unknown as new (options: Options, input: string) => Internals;
  const OPENERS = new Set([tokTypes.parenL, tokTypes.bracketL, tokTypes.braceL, tokTypes.dollarBraceL]);
  const CLOSERS = new Set([tokTypes.parenR, tokTypes.bracketR, tokTypes.braceR]);

  class HoleParser extends Base {
    /** The tags whose literal is not JavaScript, and is taken as it stands. */
    rawTags: readonly string[] = [];
    private closer: RegExp | undefined;
    /** The offsets of the brackets that are open. */
    brackets: number[] = [];
    private nestingFails = false;
    depth = 0;

    constructor(input: string, options?: Partial<Options>) {
      super({ ...OPTIONS, ...options }, input);
      // Data may be called `package` or `public`: a bare name never reaches the generated code as an identifier.
      this.reservedWordsStrict = /^(enum|await|yield|let)$/;
    }

    /** Parses from `start` until the sticky pattern `closer` matches outside all brackets, which is at `this.start`. */
    expressionAt(start: number, closer: RegExp): Expression {
      Object.assign(this, {
        pos: start,
        closer,
        brackets: [],
        depth: 0,
        type: tokTypes.eof,
        exprAllowed: true,
        context: this.initialContext(),
      });
      this.nextToken();
      const expression = this.parseExpression();
      if (this.type !== tokTypes.eof || this.start === this.input.length) this.unexpected();
      return expression;
    }

    override readToken(code: number): void {
      const { closer } = this;
      if (closer) closer.lastIndex = this.pos;
      if (!this.brackets.length && closer?.test(this.input)) this.finishToken(tokTypes.eof);
      else super.readToken(code);
    }

    override finishToken(type: TokenType, value?: unknown): void {
      if (OPENERS.has(type)) this.brackets.push(this.start);
      else if (CLOSERS.has(type)) this.brackets.pop();
      else if (type === tokTypes.regexp && !(value as { value: unknown }).value) {
        this.raise(this.start + 1, 'This JavaScript engine is too old for this regular expression');
      }
      super.finishToken(type, value);
    }

    /** acorn counts the lines before every error, which is slow where errors are expected. */
    override raise(at: number, message: string): never {
      throw Object.assign(new SyntaxError(message), { pos: at });
    }

    override parseTemplate(options?: { isTagged?: boolean }): unknown {
      const tag = options?.isTagged && this.input.slice(this.lastTokStart, this.lastTokEnd);
      if (!tag || !this.rawTags.includes(tag) || this.input[this.lastTokStart - 1] === '.')
        return super.parseTemplate(options);
      const { start } = this;
      const close = this.rawEnd(start + 1);
      const raw = this.input.slice(start + 1, close);
      this.context.pop();
      Object.assign(this, { pos: close + 1, end: close + 1, exprAllowed: false });
      this.next();
      const quasi = { type: 'TemplateElement', start: start + 1, end: close, value: { raw, cooked: raw } };
      return { type: 'TemplateLiteral', start, end: close + 1, expressions: [], quasis: [quasi] };
    }

    /** The backtick that ends a raw literal: the one that JavaScript would take if its holes balance, or else the first. */
    private rawEnd(from: number): number {
      const stops = /\\[\s\S]|\$\{|[`{}]/g;
      const open = ['`'];
      let first: number | undefined;
      stops.lastIndex = from;
      for (let match = stops.exec(this.input); match; match = stops.exec(this.input)) {
        const [stop] = match;
        const inText = open.at(-1) === '`';
        if (stop === '`') first ??= match.index;
        if (first !== undefined && this.nestingFails) return first;
        if (stop === (inText ? '`' : '}')) open.pop();
        else if (stop === '${' || (!inText && stop.length === 1)) open.push(stop);
        if (!open.length) return match.index;
      }
      this.nestingFails = true;
      return first ?? this.raise(from - 1, 'Unterminated template');
    }
  }

  limitDepth(HoleParser.prototype);
  return HoleParser;
}

export type HoleParser = InstanceType<ReturnType<typeof defineParser>>;

let defined: ReturnType<typeof defineParser> | undefined;

/** The class is made on first use, as that loads acorn. */
export const holeParserClass = () => (defined ??= defineParser());

/** Reads the expressions in one source. It is made once, as making a parser costs as much as the text before it. */
export const holeParser = (input: string, options?: Partial<Options>): HoleParser =>
  new (holeParserClass())(input, options);

/** Turns a failure of the parser into an error at an offset. Anything else is returned as it is. */
export function parseFailure(error: unknown, origin: Origin, at: number, advice = ''): unknown {
  if (error instanceof TemplateError || !(error instanceof Error)) return error;
  if (error instanceof RangeError || error.name === 'InternalError' || /stack space/.test(error.message)) {
    return errorAt('LIMIT', TOO_DEEP, origin, at);
  }
  if (!(error instanceof SyntaxError)) return error;
  const reason = /'await'/.test(error.message)
    ? 'await cannot be used in a callback that is not async. Put async before the callback, or drop the await: what is printed is waited for anyway.'
    : `${error.message.replace(/ \(\d+:\d+\)$/, '')}. ${advice}`;
  return errorAt('SYNTAX', reason.trim(), origin, at);
}

/** A regular expression's source for a fixed text. */
export const patternOf = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');

/** The offset that the parser gave for a failure. */
export const failureOffset = (error: unknown): number | undefined => (error as { pos?: number } | undefined)?.pos;
