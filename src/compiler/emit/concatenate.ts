// Turns the steps of a plan into one expression of plain concatenation.
import type { Step } from '../contexts/plan.ts';
import type { Unit } from './unit.ts';
import { handOn } from './waits.ts';

/** The code for some text. */
export interface Part {
  code: string;
  awaits: boolean;
  /** It may give the runtime's mark for an absent attribute. */
  mayBeAbsent?: boolean;
}

/** Writes code, and notes what it turned out to do. */
export function partOf(unit: Unit, write: () => string): Part {
  const { flow, absentValues } = unit;
  const { awaits } = flow;
  const code = write();
  return { code, awaits: flow.awaits > awaits, mayBeAbsent: unit.absentValues > absentValues };
}

const quote = JSON.stringify;

function flatten(unit: Unit, step: Step<Part>): Part {
  if (typeof step === 'string') return { code: quote(step), awaits: false };
  if ('output' in step) return step.output;
  const parts = ('check' in step ? step.steps : [step.value]).map((inner) => flatten(unit, inner));
  const code = parts.map((part) => part.code).join('+');
  return {
    code: 'check' in step ? `${unit.use(step.check)}(${code},$$f)` : code,
    awaits: parts.some((part) => part.awaits),
    mayBeAbsent: parts.some((part) => part.mayBeAbsent),
  };
}

function partsOf(unit: Unit, steps: Step<Part>[]): Part[] {
  const parts: Part[] = [];
  let text = '';
  const add = (part?: Part): void => {
    if (text) parts.push({ code: quote(text), awaits: false });
    if (part) parts.push(part);
    text = '';
  };
  for (let index = 0; index < steps.length; index++) {
    const step = steps[index];
    if (typeof step === 'string') text += step;
    else if (!('opening' in step)) add(flatten(unit, step));
    else {
      const value = flatten(unit, step);
      text += step.before;
      if (!value.mayBeAbsent) {
        add(value);
        text = step.after;
        continue;
      }
      // The text on both sides goes into the call, so that an attribute costs no more concatenation than any hole.
      const before = value.awaits ? text.slice(-step.opening) : text;
      const after = step.after + (typeof steps[index + 1] === 'string' ? steps[++index] : '');
      text = text.slice(0, -before.length);
      add({
        ...value,
        code: `${unit.use('optional')}($$f,${quote(before)},${value.code},${quote(after)},${step.opening})`,
      });
    }
  }
  add();
  return parts;
}

/** Before a part that may wait, all that is printed so far is handed on, so that a stream can send it. */
export function concatenate(unit: Unit, steps: Step<Part>[]): string {
  const handsOn = unit.flow.kind !== 'native' && !unit.flow.captured;
  let earlier = '';
  let code = '';
  for (const part of partsOf(unit, steps)) {
    if (code && part.awaits && handsOn) {
      earlier += `${handOn(unit, code)},`;
      code = '';
    }
    code += code ? `+${part.code}` : part.code;
  }
  return `(${earlier}${code || '""'})`;
}
