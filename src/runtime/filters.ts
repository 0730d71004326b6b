// The filters of EJS's `<%=: value | filter %>`. None of them changes its input.
// biome-ignore lint/suspicious/noExplicitAny: a filter takes whatever the template gives it
type Filter = (input: any, ...values: any[]) => unknown;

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
