// Writes the code for a printed place: an expression whose value is finished text.
import type { PlaceName } from '../contexts/places.ts';
import { isText, needsPlan, type Piece, plan } from '../contexts/plan.ts';
import { generated, type Node, unprinted } from '../syntax/tree.ts';
import { callNow } from './callbacks.ts';
import { concatenate, type Part, partOf } from './concatenate.ts';
import { printDirective } from './directives.ts';
import { printJoin, printList, printShorthand } from './lists.ts';
import { directiveOf, encodingOf, type Shape, shapeOf, shapesIn, writesCode } from './shapes.ts';
import type { Unit } from './unit.ts';
import { operand, value } from './values.ts';
import { afterFinished } from './waits.ts';

/** What holds for a value that is all of its printed place. */
export interface Whole {
  /** It is an attribute's whole value, which `nothing` removes. */
  attribute?: boolean;
  /** It prints only if it is truthy. */
  truthy?: boolean;
  /** The plan has already seen it. */
  planned?: Node;
}

const ESCAPED_BY_ENTITIES = ['content', 'attribute', 'xmlContent', 'url'];

const usesEntities = ({ base, wrappers }: PlaceName): boolean =>
  !wrappers?.length && ESCAPED_BY_ENTITIES.includes(base);

function printValue(unit: Unit, node: Node, whole: Whole): string {
  const mark = unit.mark(node);
  const code = `(${mark},${whole.truthy ? `${operand(unit, node)}||null` : value(unit, node)})`;
  const inner = node.type === 'Unprinted' ? node.node : node;
  const place = unit.tracker.value(node.start, encodingOf(unit, inner));
  unit.hasPrinted = true;
  if (whole.truthy && /^(json|script)$/.test(place.base)) {
    return `(($$t=${code})?${unit.use('print')}($$t,$$f,${unit.place(place)}):"")`;
  }
  if (whole.attribute) {
    unit.absentValues++;
    return `${unit.use(usesEntities(place) ? 'escOrAbsent' : 'orAbsent')}(${code},$$f,${unit.place(place)})`;
  }
  if (!usesEntities(place)) return `${unit.use('print')}(${code},$$f,${unit.place(place)})`;
  return `${unit.use('esc')}(${code},$$f${place.base === 'content' ? '' : `,${unit.place(place)}`})`;
}

function printHole(unit: Unit, hole: Node, whole: Whole): string {
  if (hole.type === 'Path') return print(unit, hole, whole);
  const { spansLines, tracker } = unit;
  if (!spansLines && hole.type !== 'Shorthand' && !unit.callbacks)
    unit.spansLines = /[\n\r]/.test(unit.code.slice(hole.start, hole.end));
  const isJson = tracker.expectsJson && !writesCode(unit, hole);
  const node = isJson ? unprinted(hole) : hole;
  if (isJson) unit.quiet++;
  const code = print(unit, node, { ...whole, planned: node });
  if (isJson) unit.quiet--;
  unit.spansLines = spansLines;
  return code;
}

/** Text and holes, one after the other. */
export function printPieces(unit: Unit, pieces: Piece<Node>[], areHoles: boolean, whole: Whole = {}): string {
  const { tracker } = unit;
  const { checkedUntil } = tracker;
  const [first] = pieces;
  const ending = checkedUntil && pieces.find((piece) => isText(piece) && piece.text.includes(checkedUntil));
  if (ending)
    tracker.refuse('This literal ends a URL attribute that starts outside it. Write the attribute whole.', ending.at);

  let seen = 0;
  const notePrinted = (until: number): void => {
    for (; !unit.hasPrinted && seen < pieces.length && pieces[seen].at < until; seen++) {
      const piece = pieces[seen];
      unit.hasPrinted = isText(piece) && /\S/.test(piece.text);
    }
  };
  const steps = plan<Node, Part>(tracker, pieces, {
    isRaw: (hole) => directiveOf(unit, hole) === 'raw',
    beginnings: (hole) =>
      shapesIn(unit, hole).flatMap((shape) =>
        shape.kind === 'pieces' && isText(shape.pieces[0]) ? shape.pieces[0].text : [],
      ),
    emit({ hole, at, isOperand }, { alone, captured }) {
      notePrinted(at);
      const inherited = pieces.length === 1 && !areHoles ? whole : undefined;
      const own = { truthy: inherited?.truthy, attribute: alone || inherited?.attribute, planned: hole };
      const write = (): string => (areHoles && !isOperand ? printHole(unit, hole, own) : print(unit, hole, own));
      return partOf(unit, captured ? () => unit.capturing(write) : write);
    },
  });
  notePrinted(Number.POSITIVE_INFINITY);
  const code = concatenate(unit, steps);
  const isWrittenUrl = checkedUntil && pieces.length === 1 && isText(first) && first.text.includes(':');
  return isWrittenUrl ? `${unit.use('trustUrl')}(${code},$$f)` : code;
}

/** Writes alternatives that each start from the same state, and goes on from wherever they end. */
export function branches(unit: Unit, node: Node, writers: (() => string)[]): string[] {
  const { tracker } = unit;
  const start = tracker.states;
  const ends: typeof start = [];
  const codes = writers.map((write) => {
    tracker.states = start;
    const code = unit.maybe(write);
    ends.push(...tracker.states);
    return code;
  });
  tracker.join(ends, node.start);
  return codes;
}

/** An expression that is evaluated for its value, at its own position. */
export const evaluate = (unit: Unit, node: Node): string => `(${unit.mark(node)},${value(unit, node)})`;

/** Prints the parts that only choose or wait, with `inner` for what they lead to. Nothing if the shape is another. */
export function printThrough(unit: Unit, node: Node, shape: Shape, inner: (node: Node) => string): string | undefined {
  switch (shape.kind) {
    case 'branch': {
      const test = evaluate(unit, shape.test);
      const [whenTrue, whenFalse] = branches(unit, node, [() => inner(shape.whenTrue), () => inner(shape.whenFalse)]);
      return `(${test}?${whenTrue}:${whenFalse})`;
    }
    case 'logical': {
      const left = evaluate(unit, shape.left);
      const isAnd = shape.operator === '&&';
      const [kept, right] = branches(unit, node, [
        () => (isAnd ? '""' : inner(generated('$$t', shape.left))),
        () => inner(shape.right),
      ]);
      return isAnd
        ? `(${left}?${right}:"")`
        : `(($$t=${left})${shape.operator === '??' ? '!=null' : ''}?${kept}:${right})`;
    }
    case 'comma':
      return `(${shape.effects.map((effect) => evaluate(unit, effect)).join()},${inner(shape.last)})`;
    case 'all':
      return inner(shape.inner);
    case 'await': {
      const code = unit.awaiting(() => inner(shape.inner));
      return unit.flow.lastAwait === node ? code : `(${unit.mark(node)},${afterFinished(unit, code)})`;
    }
    default:
      return undefined;
  }
}

function printShape(unit: Unit, node: Node, whole: Whole): string {
  const shape = shapeOf(unit, node);
  const printsValue = shape.kind === 'value' || (shape.kind === 'directive' && !shape.content.length);
  if (printsValue && whole.planned !== node && needsPlan(unit.tracker)) {
    return printPieces(unit, [{ hole: node, at: node.start }], false, whole);
  }
  switch (shape.kind) {
    case 'value':
      return printValue(unit, node, whole);
    case 'pieces':
      return printPieces(unit, shape.pieces, shape.areHoles);
    case 'call':
      return callNow(unit, shape.callback, shape.values, (result) => print(unit, result, whole));
    case 'directive':
      return printDirective(unit, shape, whole) ?? printValue(unit, node, whole);
    case 'shorthand':
      return printShorthand(unit, shape.node);
    case 'join':
      return printJoin(unit, node, shape);
    case 'array':
    case 'loop':
    case 'truthy':
      return printList(unit, node, {});
    default:
      return printThrough(unit, node, shape, (inner) => print(unit, inner, whole)) as string;
  }
}

/** The code for a node in a printed place. */
export function print(unit: Unit, node: Node, whole: Whole = {}): string {
  unit.descend(node);
  const code = printShape(unit, node, whole);
  unit.depth--;
  return code;
}
