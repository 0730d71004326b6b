import type { Origin } from '../runtime/types.ts';
import { templateDialect } from './emit/names.ts';
import { print } from './emit/printed.ts';
import { finishProgram } from './emit/program.ts';
import { newFlow, Unit } from './emit/unit.ts';
import { lastStep } from './emit/waits.ts';
import { parseLiteral } from './syntax/literal.ts';
import { parseFailure } from './syntax/parser.ts';
import type { Compiled, CompileOptions } from './types.ts';

/** Compiles a template literal, with or without shorthands. */
export function compileLiteral(origin: Origin, options: CompileOptions): Compiled {
  const body = parseLiteral(origin, options);
  const assigned = new Set<string>();
  for (let known = 0; ; known = assigned.size) {
    const unit = new Unit(origin, options);
    unit.flow = newFlow('steps', true, false);
    unit.dialect = templateDialect(unit, assigned);
    let text: string;
    try {
      text = print(unit, body);
    } catch (error) {
      throw parseFailure(error, origin, unit.lastMarked);
    }
    // A name that is assigned to is read differently, also where it has been written already.
    if (assigned.size > known) continue;
    const { tracker } = unit;
    return finishProgram(unit, `return ${unit.flow.awaits ? lastStep(unit, text) : text}`, {
      unclosed: tracker.unclosed
        ? tracker.states[0].in === 'file'
          ? origin.source.length
          : tracker.openedAt
        : undefined,
      endsInLineComment: tracker.states.some(({ script }) => script?.in === 'line') || undefined,
    });
  }
}
