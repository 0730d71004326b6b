// A workload resolves to results of the form { title, unit, figures, checks }. These make the checks.

const check =
  (words, holds) =>
  (what, value, bound, unit = '×') => ({
    what,
    value,
    unit,
    target: `${words} ${bound}${unit}`,
    met: holds(value, bound),
  });

export const atLeast = check('at least', (value, bound) => value >= bound);
export const atMost = check('at most', (value, bound) => value <= bound);
export const under = check('under', (value, bound) => value < bound);

/** A figure that is reported with the checks, but has no target. */
export const observed = (what, value, unit = '×') => ({ what, value, unit });

/** The time of stowlit's slowest spelling of the page: a target has to hold however it is written. */
export const slowestOfOurs = (figures) =>
  Math.max(...Object.entries(figures).flatMap(([name, value]) => (name.startsWith('stowlit') ? value : [])));

/** Checks stowlit's speed against the fastest of the engines in `names`. */
export function fasterThan(figures, { names, bound, who = 'the fastest peer' }) {
  const [fastest] = names.toSorted((a, b) => figures[a] - figures[b]);
  return atLeast(`Speed against ${who} (${fastest})`, figures[fastest] / slowestOfOurs(figures), bound);
}
