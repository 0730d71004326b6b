// The code that waits. Each kind of flow has its own way to hand on the text so far, and to go on afterwards.
import type { Unit } from './unit.ts';

/** The text that a template's steps have printed and not yet yielded. */
const output = (unit: Unit): string => unit.local('$$o', '""');

const yielding = (unit: Unit, pending: string, printed = ''): string =>
  `($$t=[${output(unit)}${printed},${pending}],$$o="",yield $$t)`;

const taskWaiting = (unit: Unit, method: 'pause' | 'print' | 'finish'): string =>
  `(${unit.dialect.beforeWait ?? ''}await $$k.${method}($$t))`;

/** Runs `statements`, which end by giving the task its text, without a promise unless something is pending. */
export const asTask = (unit: Unit, statements: string): string =>
  `${unit.use('task')}($$f,async $$k=>{try{${statements}}catch($$e){$$k.fail($$e)}})`;

/** Prints text ahead of a wait. The text is made first, as making it may wait too. */
export const handOn = (unit: Unit, text: string): string =>
  unit.flow.kind === 'steps' ? `$$t=${text},${output(unit)}+=$$t` : `$$k.add(${text})`;

/** What a template's steps return, given their last text. */
export const lastStep = (unit: Unit, text: string): string => `(${handOn(unit, text)},$$o)`;

/** Waits for a value only if it is pending, where the function allows that. */
export function awaited(unit: Unit, code: string): string {
  const { flow } = unit;
  flow.awaits++;
  if (flow.kind === 'native') return `(await (${code}))`;
  unit.hasAwaited = true;
  const wait = flow.kind === 'steps' ? yielding(unit, '$$t') : taskWaiting(unit, 'pause');
  return `(${unit.use('isThenable')}($$t=(${code}))?${wait}:$$t)`;
}

/** Waits for the text in `$$t`. It is printed meanwhile where it can be, and is otherwise the result. */
function waitForText(unit: Unit, captured: boolean): string {
  const { kind } = unit.flow;
  const finished = (how: 'resolve' | 'settle'): string => `${unit.use(how)}($$t,$$f.render)`;
  if (kind === 'native') return `await ${finished('resolve')}`;
  if (kind === 'task') return taskWaiting(unit, captured ? 'finish' : 'print');
  return captured ? yielding(unit, finished('resolve')) : `(${yielding(unit, finished('settle'), '+$$t')},"")`;
}

/** Goes on only when the printed text is finished. */
export function afterFinished(unit: Unit, code: string, captured = unit.flow.captured): string {
  unit.flow.awaits++;
  unit.hasAwaited = true;
  return `(${unit.use('waiting')}($$t=${code},$$f.render)?${waitForText(unit, captured)}:$$t)`;
}
