// Printed lists: loops, array literals and joins. None of them builds an array of results.
import { IN_TURN, SKIP_HOLES } from '../../runtime/loops.ts';
import { TOO_DEEP } from '../messages.ts';
import { generated, type Node, type Shorthand, writtenString } from '../syntax/tree.ts';
import { type Callback, callback, inTurn, thunk } from './callbacks.ts';
import { concatenate, partOf } from './concatenate.ts';
import { branches, evaluate, print, printPieces, printThrough } from './printed.ts';
import { bindable } from './scope.ts';
import { type Join, type Loop, shapeOf, shapesIn } from './shapes.ts';
import type { Unit } from './unit.ts';
import { operand } from './values.ts';

/** How the items of a list are put together. */
interface Joining {
  /** Moves the tracker past a separator, and gives the code for it. */
  between?(): string;
  /** Falsy items print nothing. */
  truthy?: boolean;
  /** Writes the loop over a value that is not known to be a list. */
  overValue?(list: string, row: string, separator: string): string;
}

const ROUND_LIMIT = 5000;
const rounds = new WeakMap<Unit, number>();

/** Writes a row again until it is right for every state in which a row can start. */
function repeated(
  unit: Unit,
  node: Node,
  { between }: Joining,
  write: () => Callback,
): Callback & { separator: string } {
  const { tracker } = unit;
  const entry = tracker.states;
  for (let start = entry; ; start = tracker.states) {
    const row = write();
    const ends = tracker.states;
    const separator = between?.() ?? '""';
    tracker.join([...start, ...tracker.states], node.start);
    const isStable = tracker.states.length === start.length && JSON.stringify(tracker.states) === JSON.stringify(start);
    if ((start.length === 1 && tracker.states.length === 1 && tracker.states[0] === start[0]) || isStable) {
      tracker.join([...entry, ...ends], node.start);
      return { ...row, separator };
    }
    rounds.set(unit, (rounds.get(unit) ?? 0) + 1);
    if ((rounds.get(unit) as number) > ROUND_LIMIT + unit.code.length / 10) unit.fail('LIMIT', TOO_DEEP, node.start);
  }
}

function sourceOf(unit: Unit, { by, source, optional }: Loop): string {
  const code = evaluate(unit, source);
  if (by === 'repeat') return code;
  return by === 'from' ? `Array.from(${code})` : `${unit.use('mappable')}(${code}${optional ? '??[]' : ''},"${by}")`;
}

function printLoop(unit: Unit, node: Node, loop: Loop, joining: Joining): string {
  const source = sourceOf(unit, loop);
  const { truthy, between } = joining;
  const printResult = (result: Node): string =>
    loop.by === 'flatMap' ? printList(unit, result, { truthy, between }) : print(unit, result, { truthy });
  const row = repeated(unit, node, joining, () => callback(unit, loop.callback, printResult));
  const bound = loop.thisArgument ? `${row.code}.bind(${operand(unit, loop.thisArgument)})` : row.code;
  const flags = (row.inTurn ? IN_TURN : 0) | (loop.by === 'repeat' ? 0 : SKIP_HOLES);
  const code = `${unit.use('each')}($$f,${source},${bound},${row.separator},${flags})`;
  return row.inTurn ? inTurn(unit, code) : code;
}

function printItems(unit: Unit, items: Node[], joining: Joining): string {
  const { between, truthy } = joining;
  const writers = items.flatMap((item, index) => {
    const write = (): string =>
      item.type === 'SpreadElement'
        ? printList(unit, item.argument, { between, truthy }, true)
        : print(unit, item, { truthy });
    return index && between ? [between, write] : [write];
  });
  return concatenate(
    unit,
    writers.map((write) => ({ output: partOf(unit, write) })),
  );
}

/** Loops over a list that is only known when rendering. Its items are text. */
function printValues(unit: Unit, node: Node, joining: Joining, isSpread: boolean): string {
  const code = evaluate(unit, node);
  const item = generated('$$item', node);
  const write = (): Callback => ({ code: `$$item=>${print(unit, item, { truthy: joining.truthy })}`, inTurn: false });
  const row = repeated(unit, node, joining, write);
  if (joining.overValue) return joining.overValue(code, row.code, row.separator);
  return `${unit.use('each')}($$f,${isSpread ? `[...${code}]` : `${unit.use('listOf')}(${code})`},${row.code},${row.separator})`;
}

export function printList(unit: Unit, node: Node, joining: Joining, isSpread = false): string {
  unit.descend(node);
  const code = printListShape(unit, node, joining, isSpread);
  unit.depth--;
  return code;
}

function printListShape(unit: Unit, node: Node, joining: Joining, isSpread: boolean): string {
  const shape = shapeOf(unit, node);
  if (shape.kind === 'loop') return printLoop(unit, node, shape, joining);
  if (shape.kind === 'array') return printItems(unit, shape.items, joining);
  if (shape.kind === 'truthy') return printList(unit, shape.inner, { ...joining, truthy: true });
  if (shape.kind === 'value' && (joining.between || joining.truthy || isSpread))
    return printValues(unit, node, joining, isSpread);
  return (
    printThrough(unit, node, shape, (inner) => printList(unit, inner, joining, isSpread)) ??
    print(unit, node, { truthy: joining.truthy })
  );
}

/** Whether some of a list's items may turn out not to be there, and so must not get a separator. */
function hasGaps(unit: Unit, items: Node): boolean {
  return shapesIn(unit, items).some(
    (shape) =>
      shape.kind === 'truthy' ||
      (shape.kind === 'loop' && shape.by === 'flatMap') ||
      (shape.kind === 'array' && shape.items.some(({ type }) => type === 'SpreadElement')),
  );
}

export function printJoin(unit: Unit, node: Node, { items, separator, native, optional }: Join): string {
  const written = typeof separator === 'string' ? separator : writtenString(separator);
  const isValue = shapeOf(unit, items).kind === 'value';
  if (written === '' && !isValue) return printList(unit, items, {});

  // A separator that turns out to be undefined is the default one, as in JavaScript.
  const orDefault = (given: Node): Node =>
    shapeOf(unit, given).kind === 'value'
      ? generated(`(($$t=${operand(unit, given)})===void 0?"${native ? ',' : ', '}":$$t)`, given)
      : given;
  let separatorCode = '""';
  const between = (): string => {
    separatorCode = unit.capturing(() =>
      typeof separator === 'string'
        ? printPieces(unit, [{ text: separator, at: node.start }], false)
        : print(unit, orDefault(separator)),
    );
    return separatorCode;
  };
  if (hasGaps(unit, items)) {
    const cut = (): string => {
      between();
      return `${unit.use('cut')}()`;
    };
    const code = unit.capturing(() => printList(unit, items, { between: cut }));
    return `${unit.use('compact')}($$f,${code},${separatorCode})`;
  }
  const overValue = (list: string, row: string, text: string): string =>
    `${unit.use('joined')}($$f,${list}${optional ? '??[]' : ''},${row},${text})`;
  return printList(unit, items, { between, overValue: native ? overValue : undefined });
}

export function printShorthand(unit: Unit, node: Shorthand): string {
  const { item, body } = node;
  const test = evaluate(unit, node.test);
  if (item) {
    const write = (): string => thunk(unit, () => unit.declaring([item], node, () => print(unit, body)));
    const row = repeated(unit, node, {}, () => ({ code: `(${bindable(item)})${write().slice(2)}`, inTurn: false }));
    return `${unit.use('each')}($$f,${test},${row.code},"",${IN_TURN})`;
  }
  const [shown] = branches(unit, node, [() => print(unit, body), () => '""']);
  return node.negated ? `(!($$t=${test})||$$t.length===0?${shown}:"")` : `(${test}?${shown}:"")`;
}
