import type { Mode } from '../../runtime/types.ts';
import { NOT_A_TAG } from '../messages.ts';
import { argumentsOf, type Call, generated, type Node, writtenString } from '../syntax/tree.ts';
import { callback, callNow, kindArgument, thunk } from './callbacks.ts';
import { concatenate, partOf } from './concatenate.ts';
import { atCall, includeCalls, nameAndExtras, nameOf } from './includes.ts';
import { piecesOf } from './pieces.ts';
import { branches, evaluate, print, printPieces, type Whole } from './printed.ts';
import { awaitsIn } from './scope.ts';
import { casesOf, isInline, isSilent, type Shape, shapeOf } from './shapes.ts';
import type { Unit } from './unit.ts';
import { operand } from './values.ts';
import { awaited } from './waits.ts';

/** The runtime's name for each directive that takes the frame first. The others keep theirs. */
const WITH_FRAME: Record<string, string> = {
  raw: 'rawIn',
  safe: 'safe',
  styleMap: 'styleMap',
  set: 'set',
  get: 'get',
  export_var: 'exportVar',
  log: 'log',
};

const valuesOf = (unit: Unit, call: Call): string =>
  argumentsOf(call)
    .map((node) => operand(unit, node))
    .join();

function quietly(unit: Unit, write: () => string): string {
  unit.quiet++;
  const code = write();
  unit.quiet--;
  return code;
}

/** A content argument: markup, a value, or a function that gives either. */
function printContent(unit: Unit, node: Node | undefined, whole: Whole = {}, given?: Node): string {
  if (!node) return '""';
  if (isInline(node))
    return callNow(unit, node, given && node.params.length ? [given] : [], (result) => print(unit, result, whole));
  if (shapeOf(unit, node).kind !== 'value') return print(unit, node, whole);
  return print(unit, generated(`${unit.use('called')}(${operand(unit, node)})`, node), whole);
}

function printHtml(unit: Unit, call: Call): string {
  if (call.type === 'CallExpression') return unit.fail('SYNTAX', NOT_A_TAG, call.start);
  return printPieces(unit, piecesOf(unit, call.quasi), true);
}

function printWhen(unit: Unit, call: Call, whole: Whole): string {
  const [test, whenTrue, whenFalse] = argumentsOf(call);
  const condition = evaluate(unit, test);
  const given = generated('$$t', test);
  const [yes, no] = branches(
    unit,
    call,
    [whenTrue, whenFalse].map((node) => () => printContent(unit, node, whole, given)),
  );
  return `(($$t=${condition})?${yes}:${no})`;
}

function printChoose(unit: Unit, call: Call, whole: Whole): string {
  const [chosen, list, fallback] = argumentsOf(call);
  const cases = casesOf(list) ?? [];
  const variable = unit.local(`$$chosen${call.start}`);
  const start = `${variable}=${evaluate(unit, chosen)}`;
  const given = generated(variable, chosen);
  const results = branches(
    unit,
    call,
    [...cases.map(([, result]) => result), fallback].map((node) => () => printContent(unit, node, whole, given)),
  );
  const tests = cases.map(
    ([match], index) => `${variable}===${unit.maybe(() => operand(unit, match))}?${results[index]}:`,
  );
  return `(${start},${tests.join('')}${results.at(-1)})`;
}

function layout(unit: Unit, call: Call): string {
  const values = nameAndExtras(unit, call, { apart: true });
  if (unit.hasPrinted || unit.hasAwaited) {
    unit.fail(
      'SYNTAX',
      `layout must come before any ${unit.hasPrinted ? 'output' : 'await'}. Move it to the top of the template.`,
      call.start,
    );
  }
  unit.hasLayout = true;
  return `($$t=[${values}],${unit.mark(call)},${unit.use('layout')}($$f,...$$t))`;
}

function block(unit: Unit, call: Call): string {
  const [name, content] = argumentsOf(call);
  if (!name || !content)
    return unit.fail('SYNTAX', 'block takes a name and its content: block("title", `…`).', call.start);
  const written = writtenString(name);
  unit.blocks ??= new Set();
  if (written === undefined) unit.blocks = true;
  else if (unit.blocks !== true) unit.blocks.add(written);
  unit.fillsInCallback ||= unit.callbacks > 0;
  const key = operand(unit, name);
  return `${unit.use('block')}($$f,${key},${unit.apart(unit.options.mode, 'block', () => printContent(unit, content))})`;
}

const placeAt = (unit: Unit, node: Node): string => unit.place(unit.tracker.value(node.start, undefined, true));

function printSlot(unit: Unit, call: Call): string {
  const [name, fallback] = argumentsOf(call);
  const key = name ? operand(unit, name) : 'void 0';
  const [place, otherwise] = branches(unit, call, [
    () => placeAt(unit, call),
    () => (fallback ? thunk(unit, () => printContent(unit, fallback)) : 'void 0'),
  ]);
  return `(${unit.mark(call)},${unit.use('slot')}($$f,${place},${key},${otherwise}))`;
}

function printLazySource(unit: Unit, call: Call): string {
  const [source, params] = argumentsOf(call);
  const given = (): string => (params ? operand(unit, params) : 'void 0');
  if (isInline(source)) return `${callback(unit, source, (result) => print(unit, result)).code}(${given()})`;
  if (source.type === 'TemplateLiteral' || writtenString(source) !== undefined) {
    return atCall(
      unit,
      call,
      'includeWith',
      () => `${nameOf(unit, source, call, { apart: true })},${placeAt(unit, call)},[${given()}]`,
    );
  }
  const { kind } = shapeOf(unit, source);
  if (kind === 'directive' || kind === 'loop' || kind === 'all' || (kind === 'call' && !params))
    return print(unit, source);
  unit.computesIncludes = true;
  return atCall(unit, call, 'lazySource', () => `${placeAt(unit, call)},${operand(unit, source)},${given()}`);
}

function printLazy(unit: Unit, call: Call): string {
  // Only element content can be swapped in later. Anywhere else the page waits.
  if (!unit.tracker.inContent) return unit.capturing(() => printLazySource(unit, call));
  unit.lazies++;
  const content = unit.apart('html', 'lazy content', () => printLazySource(unit, call));
  const placeholder = thunk(unit, () =>
    unit.apart('html', 'placeholder', () => printContent(unit, argumentsOf(call)[2])),
  );
  return `${unit.use('lazy')}($$f,${content},${placeholder})`;
}

function printRaw(unit: Unit, call: Call): string {
  const { tracker } = unit;
  const trusted = `(${unit.mark(call)},${quietly(unit, () => operand(unit, argumentsOf(call)[0]))})`;
  tracker.pass(true);
  const text = `${unit.use('print')}(${trusted},$$f,${unit.use('plain')})`;
  return tracker.checkedUntil
    ? `${unit.use('print')}(${unit.use('rawIn')}($$f,${trusted}),$$f,${unit.use('url')})`
    : text;
}

function printKnown(unit: Unit, name: string, call: Call, whole: Whole): string | undefined {
  switch (name) {
    case 'include': {
      const writers = includeCalls(unit, call, () => placeAt(unit, call));
      return concatenate(
        unit,
        writers.map((write) => ({ output: partOf(unit, write) })),
      );
    }
    case 'html': {
      if (!unit.tracker.inContent) return undefined;
      const code = printHtml(unit, call);
      unit.tracker.requireClosed('html`…`');
      return code;
    }
    case 'raw':
      return printRaw(unit, call);
    case 'slot':
      return printSlot(unit, call);
    case 'lazy':
      return printLazy(unit, call);
    case 'when':
      return printWhen(unit, call, whole);
    default:
      return printChoose(unit, call, whole);
  }
}

/** The code for a directive in a printed place, or nothing if it is printed as any other value. */
export function printDirective(
  unit: Unit,
  { name, call }: Extract<Shape, { kind: 'directive' }>,
  whole: Whole,
): string | undefined {
  if (isSilent(name)) return `(${unit.mark(call)},${directiveValue(unit, name, call)},"")`;
  const code = printKnown(unit, name, call, whole);
  unit.hasPrinted ||= name !== 'when' && name !== 'choose';
  return code;
}

/** A closure cannot hold an `await`, so arguments that have one are evaluated before it. */
function includeValue(unit: Unit, call: Call): string {
  const holes: Node[] = call.type === 'CallExpression' ? call.arguments : call.quasi.expressions;
  const awaits = holes.some((node) => awaitsIn(node).length);
  const early = awaits ? holes.map((node) => operand(unit, node)) : [];
  const names = early.map((_, index) => `$$a${index}`);
  const given = (awaits ? holes.map((node, index) => generated(names[index], node)) : holes) as never[];
  const rewritten =
    call.type === 'CallExpression'
      ? { ...call, arguments: given }
      : { ...call, quasi: { ...call.quasi, expressions: given } };
  const writers = includeCalls(unit, rewritten, () => '$$place');
  const printed = unit.withoutAwait(() => writers.map((write) => write()).join('+'));
  const code = `${unit.use('asValue')}($$f,$$place=>${printed || '""'})`;
  return awaits ? `((${names})=>${code})(${early})` : code;
}

function markupValue(unit: Unit, mode: Mode, what: string, write: () => string): string {
  const { lazies } = unit;
  const text = unit.apart(mode, what, write);
  return `${unit.use(unit.lazies > lazies && mode === 'html' ? 'withLazy' : 'capture')}($$f,${text}${kindArgument(mode)})`;
}

/** Waits to learn whether the slot is empty where it may, which is not ahead of the template's own `layout`. */
function slotValue(unit: Unit, call: Call): string {
  const { mode } = unit.options;
  const values = `$$f,${unit.apart(mode, 'slot', () => printSlot(unit, call))}${kindArgument(mode)}`;
  const beforeLayout = !unit.hasLayout && /\blayout[(`]/.test(unit.code);
  if (!unit.flow.canAwait || beforeLayout) return `${unit.use('slotValue')}(${values})`;
  return `${awaited(unit, `${unit.use('decidedSlot')}(${values})`)}[0]`;
}

/** The code for a directive whose result is used as a value. */
export function directiveValue(unit: Unit, name: string, call: Call): string {
  switch (name) {
    case 'comment':
      return '""';
    case 'verbatim':
      return JSON.stringify(writtenString(argumentsOf(call)[0]) ?? '');
    case 'include':
      return includeValue(unit, call);
    case 'html':
      return markupValue(unit, 'html', 'html`…`', () => printHtml(unit, call));
    case 'layout':
      return layout(unit, call);
    case 'block':
      return block(unit, call);
    case 'slot':
      return slotValue(unit, call);
    case 'lazy':
      if (!argumentsOf(call).length)
        unit.fail('SYNTAX', 'lazy takes a partial’s name, a promise or a function.', call.start);
      return markupValue(unit, unit.options.mode, 'lazy content', () => printLazy(unit, call));
    case 'import_vars':
      return `($$t=[${nameAndExtras(unit, call, { apart: true })}],${unit.mark(call)},${unit.use('importVars')}($$f,...$$t))`;
    case 'raw':
    case 'safe':
    case 'log':
      return quietly(unit, () => `${unit.use(WITH_FRAME[name])}($$f,${valuesOf(unit, call)})`);
    default:
      return name in WITH_FRAME
        ? `${unit.use(WITH_FRAME[name])}($$f,${valuesOf(unit, call)})`
        : `${unit.use(name)}(${valuesOf(unit, call)})`;
  }
}
