// The front end for template literals, with or without shorthands and custom delimiters.
import { errorAt } from '../../runtime/errors.ts';
import type { Origin } from '../../runtime/types.ts';
import type { Piece } from '../contexts/plan.ts';
import { TOO_DEEP } from '../messages.ts';
import type { CompileOptions } from '../types.ts';
import { failureOffset, type HoleParser, holeParser, parseFailure, patternOf } from './parser.ts';
import type { Body, Node, Shorthand } from './tree.ts';

const KEYWORD =
  /^(await|break|case|catch|class|const|continue|debugger|default|delete|do|else|enum|export|extends|false|finally|for|function|if|import|in|instanceof|let|new|null|return|super|switch|throw|true|try|typeof|var|void|while|with|yield)$/;
const SHORTHAND_END = /(?:\?|:\s*([\p{ID_Start}$_][\p{ID_Continue}$]*))\s*\)\{/uy;
const ANY_SHORTHAND_END = /[?:][^?:(){]*\)\{/g;
/** How many times over the source may be parsed in search of shorthands. */
const REREAD_LIMIT = 20;
const NESTING_LIMIT = 100;

interface Grammar {
  open: string;
  close: string;
  stops: RegExp;
  closer: RegExp;
  path: RegExp;
}

let lastGrammar: (Grammar & { shorthands: boolean }) | undefined;

function grammarOf({ openDelimiter: open = '${', closeDelimiter: close = '}', syntax }: CompileOptions): Grammar {
  const shorthands = syntax === 'lit';
  if (lastGrammar?.open !== open || lastGrammar.close !== close || lastGrammar.shorthands !== shorthands) {
    const opener = `${patternOf(open)}${shorthands ? '|\\$\\(' : ''}`;
    lastGrammar = {
      open,
      close,
      shorthands,
      stops: new RegExp(`(\\\\{0,2})(${opener})|\\\\\`${shorthands ? '|[{}]' : ''}`, 'g'),
      closer: new RegExp(patternOf(close), 'y'),
      path: new RegExp(`([ \\t]*)([A-Za-z_$][\\w$]*)((?:\\.[A-Za-z_$][\\w$]*)*)[ \\t]*${patternOf(close)}`, 'y'),
    };
  }
  return lastGrammar;
}

class Reader {
  private readonly origin: Origin;
  private readonly grammar: Grammar;
  private readonly rawTags: string[];
  private made: HoleParser | undefined;
  private at = 0;
  /** The next place at which a shorthand's test could end. */
  private nextEnd = -1;
  private reread = 0;

  constructor(origin: Origin, options: CompileOptions) {
    this.origin = origin;
    this.grammar = grammarOf(options);
    this.rawTags = options.directives
      ? ['verbatim', 'comment'].filter((tag) => !options.helperNames.includes(tag))
      : [];
  }

  private get parser(): HoleParser {
    this.made ??= Object.assign(holeParser(this.origin.source), { rawTags: this.rawTags });
    return this.made;
  }

  /** Reads to the end of the source or, inside a shorthand, to the brace that closes it. */
  body(depth = 0, openedAt = 0): Body {
    const { source } = this.origin;
    const { stops, open } = this.grammar;
    const body: Body = { type: 'Body', start: this.at, end: source.length, pieces: [] };
    let text = '';
    let textAt = this.at;
    let braces = 0;
    const add = (piece?: Piece<Node>): void => {
      if (text) body.pieces.push({ text, at: textAt });
      if (piece) body.pieces.push(piece);
      text = '';
      textAt = this.at;
    };
    for (;;) {
      stops.lastIndex = this.at;
      const match = stops.exec(source);
      text += source.slice(this.at, match?.index);
      if (!match) break;
      const [stop, backslashes, opener] = match;
      const start = stops.lastIndex - (opener ?? stop).length;
      this.at = stops.lastIndex;
      if (stop === '}' && depth && !braces) {
        add();
        return body;
      }
      if (!opener) {
        braces += stop === '{' ? 1 : stop === '}' ? -1 : 0;
        text += stop.slice(-1);
      } else if (backslashes.length === 1) {
        text += opener;
        if (opener === '${') braces++;
      } else {
        const hole = opener === open ? this.hole(start) : this.shorthand(start, depth);
        text += hole ? backslashes.slice(1) : stop;
        if (hole) add({ hole, at: start });
      }
    }
    if (depth) throw errorAt('SYNTAX', 'This shorthand is never closed. End its body with }.', this.origin, openedAt);
    add();
    return body;
  }

  private hole(openedAt: number): Node {
    const { source } = this.origin;
    const { path, closer, open, close } = this.grammar;
    path.lastIndex = this.at;
    const match = path.exec(source);
    if (match && !KEYWORD.test(match[2])) {
      const [, space, root, rest] = match;
      const start = this.at + space.length;
      this.at = path.lastIndex;
      return { type: 'Path', start, end: start + root.length + rest.length, root, rest };
    }
    try {
      const expression = this.parser.expressionAt(this.at, closer);
      this.at = this.parser.start + close.length;
      return expression;
    } catch (error) {
      const at = failureOffset(error) ?? openedAt;
      const advice = `A hole holds one JavaScript expression and ends with ${close}. To print ${open} itself, write \\${open}.`;
      if (at >= source.length) throw errorAt('SYNTAX', `This hole is never closed. ${advice}`, this.origin, openedAt);
      throw parseFailure(error, this.origin, at, advice);
    }
  }

  /** Anything that does not have a shorthand's exact form, such as a jQuery call, is text. */
  private shorthand(start: number, depth: number): Shorthand | undefined {
    const { source } = this.origin;
    if (this.nextEnd < this.at) {
      ANY_SHORTHAND_END.lastIndex = this.at;
      this.nextEnd = ANY_SHORTHAND_END.exec(source)?.index ?? Infinity;
    }
    if (this.nextEnd === Infinity) return undefined;
    let test: Shorthand['test'];
    try {
      test = this.parser.expressionAt(this.at, SHORTHAND_END);
    } catch (error) {
      const end = /Unterminated comment/.test(`${error}`) ? source.length : this.parser.pos;
      this.reread += end - this.at;
      if (this.reread > REREAD_LIMIT * source.length) throw errorAt('LIMIT', TOO_DEEP, this.origin, start);
      // A failure may leave the parser inside some scope.
      this.made = undefined;
      return undefined;
    }
    SHORTHAND_END.lastIndex = this.parser.start;
    const item = SHORTHAND_END.exec(source)?.[1];
    if (item && KEYWORD.test(item))
      throw errorAt('SYNTAX', `${item} cannot name an item. Choose another name.`, this.origin, start);
    if (depth >= NESTING_LIMIT) throw errorAt('LIMIT', TOO_DEEP, this.origin, start);
    this.at = SHORTHAND_END.lastIndex;
    const negated = !item && test.type === 'UnaryExpression' && test.operator === '!';
    if (negated && test.type === 'UnaryExpression') test = test.argument;
    const body = this.body(depth + 1, start);
    return { type: 'Shorthand', start, end: this.at, test, negated, item, body };
  }
}

export const parseLiteral = (origin: Origin, options: CompileOptions): Body => new Reader(origin, options).body();
