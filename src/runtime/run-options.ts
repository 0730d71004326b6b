import { fail } from './errors.ts';
import type { Settings } from './types.ts';

/** The options that apply where templates were compiled beforehand. */
export type RunOptions = Partial<Omit<Settings, 'loader' | 'helpers'>>;

const TYPES = { timeout: 'number', maxIncludeDepth: 'number', signal: 'object', globals: 'object', nonce: 'string' };

/** Lays a call's options over the settings. `other` sees each that is not about the run itself. */
export function withOptions<Base extends Settings>(
  settings: Base,
  options: object | null | undefined,
  other: (name: string, value: unknown) => unknown,
): Base {
  if (options == null) return settings;
  const result = { ...settings };
  for (const [name, value] of Object.entries(options)) {
    if (value == null) continue;
    const type = Object.hasOwn(TYPES, name) && TYPES[name as keyof typeof TYPES];
    if (!type) other(name, value);
    else if (typeof value !== type || value < 0) fail('OPTION', `Option "${name}" must be a valid ${type}.`);
    (result as Record<string, unknown>)[name] = value;
  }
  return result;
}
