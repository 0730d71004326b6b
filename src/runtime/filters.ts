// The filters of EJS's `<%=: value | filter %>`. None of them changes its input.
import { handled, isThenable, resolve, resume, waiting } from './gaps.ts';
import type { Frame } from './types.ts';

/** A filter gets its input, then the arguments after its colon. */
// biome-ignore lint/suspicious/noExplicitAny: a filter takes whatever the template gives it
export type Filter = (input: any, ...values: any[]) => unknown;

/** A helper with this before its name is a filter and nothing else, so that it takes no name from the data. */
export const FILTER_PREFIX = 'filter$';

const compare = (one: number, other: number): number => (one > other ? 1 : one < other ? -1 : 0);

export const FILTERS: Record<string, Filter> = {
  first: (items) => items[0],
  last: (items) => items[items.length - 1],
  capitalize: (text) => String(text).replace(/^./u, (first) => first.toUpperCase()),
  downcase: (text) => String(text).toLowerCase(),
  upcase: (text) => String(text).toUpperCase(),
  sort: (items) =>
    [...items].sort((one, other) =>
      typeof one === 'number' && typeof other === 'number'
        ? one - other
        : compare(`${one}` as never, `${other}` as never),
    ),
  sort_by: (items, key) => [...items].sort((one, other) => compare(one[key], other[key])),
  size: (items) => items.length ?? items.size,
  length: (items) => items.length ?? items.size,
  plus: (one, other) => Number(one) + Number(other),
  minus: (one, other) => Number(one) - Number(other),
  times: (one, other) => Number(one) * Number(other),
  divided_by: (one, other) => Number(one) / Number(other),
  join: (items, separator = ', ') => [...items].join(separator),
  truncate(text, count, suffix = '') {
    const characters = [...String(text)];
    return characters.length > count ? characters.slice(0, count).join('') + suffix : String(text);
  },
  truncate_words: (text, count) => String(text).split(/ +/).slice(0, count).join(' '),
  replace: (text, pattern, replacement = '') => String(text).replace(pattern, replacement),
  prepend: (input, value) => (Array.isArray(input) ? [value].concat(input) : value + input),
  append: (input, value) => (Array.isArray(input) ? input.concat(value) : input + value),
  map: (items, key) => [...items].map((item) => item[key]),
  reverse: (input) => (Array.isArray(input) ? input.toReversed() : [...String(input)].reverse().join('')),
  get: (object, key) => object[key],
  json: (value) => JSON.stringify(value),
};

type Step = [name: string, at: number, ...values: unknown[]];

/** Runs each filter on the result of the one before, once any promises among its input and arguments have settled. */
export function ejsFilter(frame: Frame, input: unknown, chain: Step[]): unknown {
  const { render } = frame;
  const { helpers } = render.settings;
  const first = typeof input === 'string' && waiting(input, render) ? resolve(input, render) : input;
  return chain.reduce((result, [name, at, ...rest]) => {
    const filter = (helpers?.get(name)?.(frame) ?? FILTERS[name]) as Filter;
    const apply = ([value, ...values]: unknown[]): unknown => resume(frame, at, () => filter(value, ...values));
    const values = [result, ...rest];
    return values.some(isThenable) ? handled(Promise.all(values).then(apply)) : apply(values);
  }, first);
}
