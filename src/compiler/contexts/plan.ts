// Walks text and holes, and finds the attributes that have to be handled as a whole. It serves both the compiler
// and the `html` tag, which differ only in what they make of a hole.
import { openValue } from './html.ts';
import { END } from './places.ts';
import { isUnquoted, type State } from './state.ts';
import type { Tracker } from './tracker.ts';

export interface TextPiece {
  text: string;
  at: number;
}

export interface HolePiece<Hole> {
  hole: Hole;
  at: number;
  /** It is a part of a `+` chain, rather than a hole of one of the chain's literals. */
  isOperand?: boolean;
}

export type Piece<Hole> = TextPiece | HolePiece<Hole>;

/** A URL attribute's value, to be checked once it is put together. */
export interface CheckedStep<Output> {
  check: 'checkUrl' | 'checkUrls';
  steps: Step<Output>[];
}

/** An attribute that its value may remove. It takes the last `opening` characters of `before` and the first of `after`. */
export interface OptionalStep<Output> {
  before: string;
  value: Step<Output>;
  after: string;
  opening: number;
}

export type Step<Output> = string | { output: Output } | CheckedStep<Output> | OptionalStep<Output>;

/** How a hole stands in its attribute. */
export interface Standing {
  /** It is the whole value. */
  alone: boolean;
  /** Its text is worked on before it is printed. */
  captured: boolean;
}

export interface Host<Hole, Output> {
  emit(piece: HolePiece<Hole>, standing: Standing): Output;
  /** How each literal that the hole may print begins. */
  beginnings(hole: Hole): string[];
  /** Whether the hole is a direct call of `raw`. */
  isRaw(hole: Hole): boolean;
}

export const isText = (piece: Piece<unknown> | undefined): piece is TextPiece => piece !== undefined && 'text' in piece;

const needsCheck = ({ url }: State): boolean => url !== undefined && (url.in === 'scheme' || url.isList);

/** Whether a value here needs its attribute to be handled as a whole, and nothing is doing that yet. */
export const needsPlan = ({ states, checkedUntil }: Tracker): boolean =>
  states.some((state) => isUnquoted(state) || (checkedUntil === undefined && needsCheck(state)));

class Planner<Hole, Output> {
  private readonly tracker: Tracker;
  private readonly host: Host<Hole, Output>;
  /** What is left, last first. */
  private readonly ahead: Piece<Hole>[];
  private readonly steps: Step<Output>[] = [];
  /** The text right before the next hole, which the tracker's marks point into. */
  private written = '';

  constructor(tracker: Tracker, pieces: Piece<Hole>[], host: Host<Hole, Output>) {
    this.tracker = tracker;
    this.host = host;
    this.ahead = pieces.toReversed();
  }

  run(): Step<Output>[] {
    const { tracker, ahead, steps } = this;
    for (let piece = ahead.pop(); piece; piece = ahead.pop()) {
      if (isText(piece)) {
        this.commit();
        this.written = piece.text;
        tracker.text(piece.text, piece.at);
      } else if (tracker.states[0].in === 'value' || tracker.states[0].in === 'beforeValue') this.attribute(piece);
      else {
        this.separateMinus();
        this.commit();
        steps.push(this.hole(piece, { alone: false, captured: false }));
      }
    }
    this.commit();
    return steps;
  }

  private commit(): void {
    if (this.written) this.steps.push(this.written);
    this.written = '';
  }

  /** A negative number after a written minus would read as `--`. */
  private separateMinus(): void {
    if (this.written.endsWith('-') && this.tracker.expectsJson && !this.tracker.states[0].json) this.written += ' ';
  }

  private hole(piece: HolePiece<Hole>, standing: Standing): Step<Output> {
    const { tracker, host } = this;
    const outer = tracker.following;
    const next = this.ahead.at(-1);
    if (next && tracker.states[0].in !== 'text') {
      const starts = isText(next) ? [next.text] : host.beginnings(next.hole);
      tracker.following = { text: isText(next) ? next.text : '', assigns: starts.some((text) => /^\s*=/.test(text)) };
    }
    const output = host.emit(piece, standing);
    tracker.following = outer;
    return { output };
  }

  /** Puts quotes around an unquoted value, so that it stays one value whatever the data. */
  private quote(piece: HolePiece<Hole>): void {
    const { tracker, host, ahead } = this;
    const atStart = tracker.states.every((state) => state.in === 'beforeValue');
    const beginnings = host.beginnings(piece.hole);
    if (atStart && (host.isRaw(piece.hole) || beginnings.some((text) => /^["']/.test(text)))) return;
    if (!atStart && (!this.written || tracker.marks.value < 0 || beginnings.some((text) => /^\s/.test(text)))) return;

    const start = atStart ? this.written.length : tracker.marks.value;
    const quoted = (text: string): string => text.replaceAll('"', '&quot;');
    this.written = `${this.written.slice(0, start)}"${quoted(this.written.slice(start))}`;
    tracker.marks.value = start + 1;
    tracker.states = tracker.states.map((from) => {
      const state = { ...from, quote: '"' };
      if (atStart) openValue(state, '"');
      return state;
    });

    for (let index = ahead.length - 1; ; index--) {
      const next = ahead[index];
      if (isText(next)) {
        const end = next.text.search(/[\t\n\f\r >]|^\/>/);
        const text = end < 0 ? quoted(next.text) : `${quoted(next.text.slice(0, end))}"${next.text.slice(end)}`;
        ahead[index] = { ...next, text };
        if (end >= 0) return;
      } else if (!next || host.beginnings(next.hole).some((text) => /^[\s>]/.test(text))) {
        ahead.splice(index + 1, 0, { text: '"', at: piece.at });
        return;
      }
    }
  }

  private attribute(piece: HolePiece<Hole>): void {
    const { tracker, ahead, steps } = this;
    if (tracker.states.every(isUnquoted)) this.quote(piece);
    this.separateMinus();
    const { quote } = tracker.states[0];
    const { written } = this;
    const marks = written ? tracker.marks : undefined;
    const next = ahead.at(-1);
    const alone =
      !!marks &&
      marks.attribute >= 0 &&
      marks.value === written.length &&
      !!quote &&
      isText(next) &&
      next.text[0] === quote;

    const checked = quote && needsPlan(tracker);
    const split = checked && marks && marks.value >= 0 ? marks.value : written.length;
    const before = written.slice(0, split);
    this.written = '';
    const value = checked
      ? this.checked(piece, written.slice(split), alone)
      : this.hole(piece, { alone, captured: alone });
    if (!alone) {
      if (before) steps.push(before);
      steps.push(value);
      return;
    }
    const rest = ahead.pop() as TextPiece;
    tracker.text(quote, rest.at);
    if (rest.text.length > 1) ahead.push({ text: rest.text.slice(1), at: rest.at + 1 });
    steps.push({ before, value, after: quote, opening: before.length - marks.attribute });
  }

  /** Takes all up to the end of a URL attribute's value. */
  private checked(first: HolePiece<Hole>, start: string, alone: boolean): Step<Output> {
    const { tracker, ahead } = this;
    const [{ quote }] = tracker.states;
    const isList = tracker.states.some(({ url }) => url?.isList);
    const unseen = (): never =>
      tracker.refuse(
        'This URL cannot be checked, as it starts or ends in another literal. Write the attribute whole.',
        first.at,
      );
    if (tracker.states.some((state) => state.quote !== quote || (state.url?.start && !start))) unseen();

    const steps: Step<Output>[] = start ? [start] : [];
    let schemeIsOver = false;
    tracker.checkedUntil = quote;
    for (let piece: Piece<Hole> | undefined = first; ; piece = ahead.pop()) {
      if (!piece) {
        if (!schemeIsOver && tracker.following.text[0] !== quote && tracker.following !== END) unseen();
        break;
      }
      if (!isText(piece)) {
        steps.push(this.hole(piece, { alone, captured: true }));
        continue;
      }
      const end = piece.text.indexOf(quote);
      const text = end < 0 ? piece.text : piece.text.slice(0, end);
      if (text) steps.push(text);
      tracker.text(text, piece.at);
      schemeIsOver ||= /[/?#]/.test(text);
      if (end < 0) continue;
      ahead.push({ text: piece.text.slice(end), at: piece.at + end });
      break;
    }
    tracker.checkedUntil = undefined;
    return { check: isList ? 'checkUrls' : 'checkUrl', steps };
  }
}

/** The steps that print some pieces. The tracker is left at their end. */
export const plan = <Hole, Output>(tracker: Tracker, pieces: Piece<Hole>[], host: Host<Hole, Output>): Step<Output>[] =>
  new Planner(tracker, pieces, host).run();
