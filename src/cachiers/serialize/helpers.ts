import { compileHelper } from '../../compiler/index.ts';
import type { CompiledHelper } from '../../compiler/types.ts';
import { fail } from '../../runtime/errors.ts';
import { compileOptionsFor } from '../code/settings.ts';
import type { Scope } from '../scope.ts';

/** A function that needs nothing of the module that it was written in. */
export interface PortableFunction extends CompiledHelper {
  name: string;
  source: string;
}

const sourceOf = (func: object): string => Function.prototype.toString.call(func);

/** esbuild's keepNames wraps inner functions in a call. A minifier renames it, here as in the program's helpers. */
export function nameKeeper(): string {
  const probe = () => {
    const inner = () => {};
    return inner;
  };
  return /([\w$]+)\(\s*(\(\)\s*=>|function)/.exec(sourceOf(probe))?.[1] ?? '__name';
}

/** Reads a function's source. It can stand alone if `closesOver` is empty. */
export function readFunction({ options, shared }: Scope, name: string, func: object): PortableFunction {
  const source = sourceOf(func);
  const compiled = compileHelper(name, source, compileOptionsFor('', options, shared.helpers.names));
  const keeper = nameKeeper();
  const closesOver = compiled.closesOver.filter((variable) => variable !== keeper);
  const keepsNames = closesOver.length < compiled.closesOver.length;
  const code = keepsNames ? `(${keeper}=>${compiled.code})(named=>named)` : compiled.code;
  return { ...compiled, name, source, code, closesOver };
}

/** Whether any of this generated code may ask for a helper or global of this name. */
export const mentions = (codes: string[], name: string): boolean => codes.some((code) => code.includes(`"${name}"`));

/** The helpers that `isNeeded`, and those that they call. One with a closure is refused. */
export function portableHelpers(scope: Scope, isNeeded: (name: string) => boolean): PortableFunction[] {
  const { functions, names } = scope.shared.helpers;
  const needed = new Set(names.filter(isNeeded));
  const helpers = [];
  for (const name of needed) {
    const helper = readFunction(scope, name, functions.get(name) as object);
    if (helper.closesOver.length) {
      fail(
        'SERIALIZE',
        `The helper "${name}" cannot be carried: it needs ${helper.closesOver.join(', ')} from outside itself. ` +
          'Declare that inside the helper, or pass it as an argument.',
      );
    }
    helpers.push(helper);
    for (const called of helper.calls) if (functions.has(called)) needed.add(called);
  }
  return helpers;
}
