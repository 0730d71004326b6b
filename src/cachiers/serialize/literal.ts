import { fail } from '../../runtime/errors.ts';
import type { Data } from '../../runtime/types.ts';
import { unicodeEscape } from '../../runtime/unicode-escape.ts';

/** JSON as JavaScript that is safe in a script element. */
export const literal = (value: unknown): string =>
  JSON.stringify(value).replace(/<(?=\/?script|!--)|[\u2028\u2029]/gi, unicodeEscape);

/** The same for a user's data, where a key `__proto__` has to stay a key. */
export const dataLiteral = (value: unknown): string => `JSON.parse(${literal(JSON.stringify(value))})`;

/** Whether JSON gives a value back as it is. */
function isJSON(value: unknown, outer: unknown[] = []): boolean {
  if (Object(value) !== value) return value === null || Number.isFinite(value) || /^[sb](tr|oo)/.test(typeof value);
  if (outer.includes(value)) return false;
  const inner = (item: unknown): boolean => isJSON(item, [...outer, value]);
  if (Array.isArray(value)) return [...value].every(inner);
  const prototype = Object.getPrototypeOf(value);
  const isPlain = !prototype || !Object.getPrototypeOf(prototype);
  return isPlain && Object.values(value as object).every((item) => item === undefined || inner(item));
}

/** The globals that JSON can hold. Any other is left out, or refused if it `isNeeded`. */
export function portableGlobals(globals: Data = {}, isNeeded: (name: string) => boolean): Data {
  const isPortable = ([name, value]: [string, unknown]): boolean => {
    if (isJSON(value)) return true;
    if (!isNeeded(name)) return false;
    const advice = typeof value === 'function' ? 'Make it a helper.' : 'Pass it with the data.';
    return fail('SERIALIZE', `The global "${name}" cannot be carried, as it is not JSON. ${advice}`);
  };
  return Object.fromEntries(Object.entries(globals).filter(isPortable));
}
