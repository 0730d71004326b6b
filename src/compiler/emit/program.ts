// Wraps what has been written for a template or helper in the function that takes the runtime.
import type { Program } from '../../runtime/types.ts';
import type { Compiled } from '../types.ts';
import type { Unit } from './unit.ts';

/** A function of the frame, with the variables that `statements` use. */
export function frameFunction(unit: Unit, statements: string, yields = false): string {
  let locals = '$$t';
  for (const [name, first] of unit.locals) locals += `,${name}${first && `=${first}`}`;
  return `function${yields ? '*' : ''}($$f){let ${locals};${statements}}`;
}

export function finish(unit: Unit, result: string): Compiled {
  const uses = [...unit.uses];
  let constants = `const{${uses.map((name) => `${name}:$$${name}`).join()}}=$$runtime`;
  for (const [code, name] of unit.constants) constants += `,${name}=${code}`;
  return {
    code: `function($$runtime){"use strict";${constants};return ${result}}`,
    uses,
    calls: [...unit.calls],
    warnings: [...unit.warnings.values()],
  };
}

/** The compiled form of a template, given the statements that return its text. */
export function finishProgram(unit: Unit, statements: string, facts: Partial<Program> = {}): Compiled {
  const { blocks, options } = unit;
  const described: Partial<Program> = {
    mode: options.mode,
    computed: unit.computesIncludes || undefined,
    blocks: blocks instanceof Set ? [...blocks] : blocks,
    fillsLate: (blocks && (unit.fillsInCallback || unit.flow.awaits > 0)) || undefined,
    ...facts,
  };
  const opening = unit.hasLayout ? `${unit.use('openLevel')}($$f);` : '';
  const body = options.debugger ? `try{${statements}}finally{debugger}` : statements;
  const yields = unit.flow.kind === 'steps' && unit.flow.awaits > 0;
  // The brackets make V8 compile the function at once, which saves parsing it twice.
  const written = `(${frameFunction(unit, opening + body, yields)})`;
  const run = yields ? `${unit.use('stepwise')}(${written})` : written;
  return finish(unit, `${JSON.stringify(described).slice(0, -1)},sites:[${[...unit.sites].join()}],run:${run}}`);
}
