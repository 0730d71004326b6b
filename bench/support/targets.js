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

/** Checks stowlit's speed against the fastest peer, leaving out those in `except`. */
export function fasterThan(figures, { bound, except = [], who = 'the fastest peer' }) {
  const isPeer = (name) => !name.startsWith('stowlit') && name !== 'hand-written' && !except.includes(name);
  const [fastest] = Object.keys(figures)
    .filter(isPeer)
    .sort((a, b) => figures[a] - figures[b]);
  return atLeast(`Speed against ${who} (${fastest})`, figures[fastest] / slowestOfOurs(figures), bound);
}

/** pug and doT compile a partial into the page, so a page with includes is also checked against the others alone. */
export const fasterWithIncludes = (figures, bound) => [
  fasterThan(figures, { bound }),
  fasterThan(figures, { bound, except: ['pug', 'doT'], who: 'the fastest peer that includes while rendering' }),
];
