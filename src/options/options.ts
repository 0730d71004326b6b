import { TemplateError } from '../runtime/errors.ts';
import { isRecord } from './kinds.ts';
import { nearest } from './nearest.ts';
import { OPTIONS } from './table.ts';
import type { AnyOptions, CheckedOptions, ResolvedOptions } from './types.ts';

// Options with no default are own properties too, so that a polluted Object.prototype cannot supply them.
const DEFAULTS = Object.entries(OPTIONS).map(([name, row]) => [name, row.at(1)] as const);

/** What each TemplateOpts was given. As input it stands for that alone, so its defaults override nothing. */
const givenTo = new WeakMap<object, CheckedOptions>();

function refuse(reason: string): never {
  throw new TemplateError('OPTION', reason);
}

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 60));
  if (Object(value) !== value) return String(value);
  return `this ${Object.prototype.toString.call(value).slice(8, -1).toLowerCase()}`;
}

/** Validates options, and returns the own, defined ones on an object with no prototype. */
export function checkOptions(options?: AnyOptions | null): CheckedOptions {
  const checked = Object.create(null);
  if (options === undefined || options === null) return checked;
  const given = givenTo.get(options);
  if (given) return Object.assign(checked, given);
  if (!isRecord(options)) refuse(`Options must be an object, not ${describe(options)}.`);
  for (const name of Object.keys(options)) {
    if (!Object.hasOwn(OPTIONS, name)) {
      const near = nearest(name, Object.keys(OPTIONS));
      refuse(`There is no option ${describe(name)}. ${near ? `Did you mean "${near}"?` : 'Check its name.'}`);
    }
    const row = OPTIONS[name as keyof typeof OPTIONS];
    const value = options[name];
    if (value === undefined || (value === null && row.length === 1)) continue;
    checked[name] =
      row[0].accept(value) ?? refuse(`Option "${name}" must be ${row[0].expected}, not ${describe(value)}.`);
  }
  return checked;
}

export interface TemplateOpts extends ResolvedOptions {}

/** Options in their resolved form: validated, frozen, and with a property for every option. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the constructor sets every property of the interface
export class TemplateOpts {
  /** Layers the options over the defaults, later ones winning. */
  constructor(options?: AnyOptions | null, ...overrides: (AnyOptions | null | undefined)[]) {
    const given = Object.assign(checkOptions(options), ...overrides.map(checkOptions));
    const resolved = this as unknown as Record<string, unknown>;
    for (const [name, fallback] of DEFAULTS) resolved[name] = given[name] ?? fallback;
    if (this.varName === this.includesParametersName) {
      refuse(`Options "varName" and "includesParametersName" are both "${this.varName}". They must differ.`);
    }
    givenTo.set(this, given);
    Object.freeze(this);
  }
}
