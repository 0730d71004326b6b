// The `html` tag for ordinary code. It follows the compiler's plan, but needs no code from strings.
import { escapeHtml } from '../runtime/entities.ts';
import { errorAt, fail } from '../runtime/errors.ts';
import { KIND, type LiveMarkup, type Markup } from '../runtime/markup.ts';
import * as htmlPlaces from '../runtime/places/html.ts';
import * as scriptPlaces from '../runtime/places/script.ts';
import * as stylePlaces from '../runtime/places/style.ts';
import * as urlPlaces from '../runtime/places/url.ts';
import { content, esc, print } from '../runtime/print.ts';
import { FrameState, RenderState } from '../runtime/state.ts';
import type { Frame, Loader, Place, Template } from '../runtime/types.ts';
import type { PlaceName } from './contexts/places.ts';
import { type Piece, plan, type Step } from './contexts/plan.ts';
import { Tracker } from './contexts/tracker.ts';
import { NOT_A_TAG } from './messages.ts';

type Printer = (values: unknown[], frame: Frame) => string;

const printers = new WeakMap<TemplateStringsArray, Printer>();

function placeNamed({ base, around, wrappers = [] }: PlaceName): Place {
  const places: Record<string, unknown> = { content, ...htmlPlaces, ...scriptPlaces, ...stylePlaces, ...urlPlaces };
  const inner = around ? htmlPlaces.inName(around) : (places[base] as Place);
  return wrappers.reduce((place, wrapper) => (places[wrapper] as (place: Place) => Place)(place), inner);
}

function printerOf(step: Step<Printer> | Step<Printer>[]): Printer {
  if (typeof step === 'string') return () => step;
  if (Array.isArray(step)) {
    const parts = step.map((part) => (typeof part === 'string' ? part : printerOf(part)));
    return (values, frame) => {
      let text = '';
      for (const part of parts) text += typeof part === 'string' ? part : part(values, frame);
      return text;
    };
  }
  if ('output' in step) return step.output;
  const inner = printerOf('check' in step ? step.steps : step.value);
  if ('opening' in step) {
    return (values, frame) => htmlPlaces.optional(frame, step.before, inner(values, frame), step.after, step.opening);
  }
  const check = step.check === 'checkUrl' ? urlPlaces.checkUrl : urlPlaces.checkUrls;
  return (values, frame) => check(inner(values, frame), frame);
}

function prepare(strings: TemplateStringsArray): Printer {
  const pieces: Piece<number>[] = [];
  let source = '';
  for (let index = 0; index < strings.length; index++) {
    const text = strings[index] ?? strings.raw[index];
    if (text) pieces.push({ text, at: source.length });
    source += text;
    if (index === strings.length - 1) break;
    pieces.push({ hole: index, at: source.length });
    source += '${…}';
  }
  const tracker = new Tracker('html', (reason, at) => {
    throw errorAt('UNSAFE_CONTEXT', reason, { name: 'html`…`', source }, at);
  });
  const steps = plan<number, Printer>(tracker, pieces, {
    beginnings: () => [],
    isRaw: () => false,
    emit({ hole, at }, { alone }) {
      const place = placeNamed(tracker.value(at));
      if (!alone && place.text === escapeHtml) return (values, frame) => esc(values[hole], frame, place);
      const printValue = alone ? htmlPlaces.orAbsent : print;
      return (values, frame) => printValue(values[hole], frame, place);
    },
  });
  tracker.requireClosed('html`…`');
  return printerOf(steps);
}

const OUTSIDE: Template = { name: 'html`…`', source: '', mode: 'html', sites: [], run: () => '' };
const NO_INCLUDES = { loader: { version: 0 } as Loader, timeout: 0, maxIncludeDepth: 0 };

class TaggedMarkup implements LiveMarkup {
  readonly [KIND] = 'markup';
  readonly #printer: Printer;
  readonly #values: unknown[];
  #text: string | undefined;

  constructor(printer: Printer, values: unknown[]) {
    this.#printer = printer;
    this.#values = values;
  }

  /** Printing waits for a render, which can await the promises in it and report what it refuses. */
  print(frame: Frame): string {
    if (this.#text !== undefined) return this.#text;
    const gaps = frame.render.gapCount;
    const text = this.#printer(this.#values, frame);
    if (frame.render.gapCount === gaps) this.#text = text;
    return text;
  }

  toString(): string {
    return this.print(new FrameState(new RenderState(NO_INCLUDES, true), OUTSIDE, {}, {}));
  }

  toJSON(): string {
    return this.toString();
  }
}

/** Tags a literal as markup. Each value in it is escaped for the place where it stands. */
export function html(strings: TemplateStringsArray, ...values: unknown[]): Markup {
  let printer = printers.get(strings);
  if (!printer) {
    if (!Array.isArray(strings?.raw)) fail('RENDER', NOT_A_TAG);
    printer = prepare(strings);
    printers.set(strings, printer);
  }
  return new TaggedMarkup(printer, values);
}
