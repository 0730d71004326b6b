// Inline functions whose results are printed. They are rewritten to return finished text.
import type { Mode } from '../../runtime/types.ts';
import type { FunctionNode, Node } from '../syntax/tree.ts';
import { awaitsIn, declaredBy, declaredByFunction } from './scope.ts';
import { type Flow, newFlow, type Unit } from './unit.ts';
import { operand, value } from './values.ts';
import { afterFinished, asTask } from './waits.ts';

export type PrintResult = (result: Node) => string;

export interface Callback {
  code: string;
  /** It awaits an include, so nothing later may run until its text is finished. */
  inTurn: boolean;
}

/** The last argument of `capture`, which HTML does without. */
export const kindArgument = (mode: Mode): string => (mode === 'html' ? '' : `,()=>"${mode}"`);

/** The `await` that is the last thing a result evaluates, if it is the only one. */
function lastAwaitIn(result: Node): Node | undefined {
  let last: Node | undefined = result;
  while (last?.type === 'TemplateLiteral') last = last.expressions.at(-1);
  if (last?.type !== 'AwaitExpression') return undefined;
  return awaitsIn(result).length === 1 && !awaitsIn(last.argument).length ? last : undefined;
}

function expressionBody(unit: Unit, flow: Flow, result: Node, printResult: PrintResult): string {
  flow.lastAwait = lastAwaitIn(result);
  const code = printResult(result);
  return `return ${flow.awaits ? asTask(unit, `$$k.end(${code})`) : code}`;
}

function blockBody(
  unit: Unit,
  flow: Flow,
  body: Extract<Node, { type: 'BlockStatement' }>,
  printResult: PrintResult,
): string {
  const { tracker } = unit;
  const start = tracker.states;
  const ends = /^(Return|Throw)Statement$/.test(body.body.at(-1)?.type ?? '') ? [] : [...start];
  flow.onReturn = (result) => {
    tracker.states = start;
    // What a `try` prints may yet be thrown away.
    flow.lastAwait = result && !flow.tries ? lastAwaitIn(result) : undefined;
    const write = (): string => (result ? printResult(result) : '""');
    const code = flow.tries ? unit.capturing(write) : write();
    ends.push(...tracker.states);
    return flow.canAwait ? `{$$r=${code};break $$done}` : `return ${code};`;
  };
  const code = value(unit, body);
  tracker.join(ends.length ? ends : start, body.start);
  if (!flow.canAwait) return `${code.slice(1, -1)};return""`;
  const statements = `let $$r="";$$done:${code}`;
  return flow.awaits ? `return ${asTask(unit, `${statements}$$k.end($$r)`)}` : `${statements}return $$r`;
}

export function callback(unit: Unit, node: FunctionNode, printResult: PrintResult): Callback {
  const { body, id } = node;
  const isArrow = node.type === 'ArrowFunctionExpression';
  const flow = newFlow('task', node.async, !isArrow || unit.flow.ownThis);
  const names = declaredByFunction(node);
  const self = id && ![...names, ...declaredBy(body)].includes(id.name) ? id.name : undefined;
  const code = unit.within(flow, () =>
    unit.declaring(self ? [...names, self] : names, node, () => {
      const params = node.params.map((param) => value(unit, param)).join();
      const statements =
        body.type === 'BlockStatement'
          ? blockBody(unit, flow, body, printResult)
          : expressionBody(unit, flow, body, printResult);
      if (isArrow) return `((${params})=>{${statements}})`;
      // A function that calls itself gets its own text back as markup.
      const kind = kindArgument(unit.options.mode);
      const again = self ? `const ${self}=(...$$a)=>${unit.use('capture')}($$f,$$self(...$$a)${kind});` : '';
      return `(function $$self(${params}){${again}${statements}})`;
    }),
  );
  return { code, inTurn: flow.awaitsInclude };
}

/** A function that prints some content when it is asked to. */
export function thunk(unit: Unit, write: () => string): string {
  const flow = newFlow('task', true, unit.flow.ownThis);
  const code = unit.within(flow, write);
  return `()=>${flow.awaits ? asTask(unit, `$$k.end(${code})`) : code}`;
}

/** Holds back what follows until a callback's awaited includes are finished, as far as this function can wait. */
export function inTurn(unit: Unit, code: string): string {
  unit.flow.awaitsInclude = true;
  return unit.flow.canAwait ? afterFinished(unit, code) : code;
}

/** Calls an inline function at once. */
export function callNow(unit: Unit, node: FunctionNode, values: Node[], printResult: PrintResult): string {
  const isPlain = node.type === 'ArrowFunctionExpression' && !node.async && !node.params.length;
  if (isPlain && !values.length && node.body.type !== 'BlockStatement') return printResult(node.body);
  const written = callback(unit, node, printResult);
  const code = `${written.code}(${values.map((argument) => operand(unit, argument)).join()})`;
  return written.inTurn ? inTurn(unit, code) : code;
}
