import { type AnyOptions, TemplateOpts } from '../options/index.ts';
import { type Steps, wait } from './steps.ts';

/** Options, or a function from an option's name to its value. */
export type OptionsSource = AnyOptions | ((name: string) => unknown) | null;

/** The arguments of `readWriteName`. */
export type NameCall = [
  name: string,
  options?: OptionsSource,
  params?: URLSearchParams | null,
  store?: object,
  forContent?: boolean,
  extension?: string,
  forContext?: boolean,
];

/** Gets the arguments of `readWriteName` and the last result, and returns the path, key or URL to use. */
export type Namer = (...call: [...NameCall, last?: string]) => string | Promise<string>;

const CALL_LENGTH = 7;

export function resolveOptions(source?: OptionsSource): TemplateOpts {
  if (typeof source !== 'function') return new TemplateOpts(source);
  return new TemplateOpts(Object.fromEntries(Object.keys(new TemplateOpts()).map((name) => [name, source(name)])));
}

export function* applyNamers(namers: Namer[], call: NameCall, first: string): Steps<string> {
  const padded = Array.from({ length: CALL_LENGTH }, (_, index) => call[index]) as NameCall;
  let last = first;
  for (const namer of namers) last = (yield* wait(namer(...padded, last))) ?? last;
  return last;
}
