import { assertEquivalent } from './equivalence.js';

const TURN_MS = 15;
const WARM_UP_ROUNDS = 12;
const FEWEST_ROUNDS = 5;

function processorTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Milliseconds. On a busy machine, processor time is the steadier: it leaves out the waits for a core. */
export const clock = process.env.BENCH_CLOCK === 'cpu' ? processorTime : () => performance.now();

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Gives each `[name, measure]` one turn a round, for `seconds`, and resolves to the lists of their measurements.
 * The order is shuffled, so that nobody always inherits the same neighbour's garbage.
 */
export async function interleave(entries, { seconds = 0, rounds = FEWEST_ROUNDS }) {
  const samples = entries.map(() => []);
  const end = performance.now() + seconds * 1000;
  for (let round = 0; round < rounds || performance.now() < end; round++) {
    const waiting = [...entries.keys()];
    while (waiting.length) {
      const [index] = waiting.splice(Math.floor(Math.random() * waiting.length), 1);
      samples[index].push(await entries[index][1]());
    }
  }
  return samples;
}

/** A shared machine has slow spells. So each measurement is scaled by how its whole round compares with the usual one. */
export function steadyMedians(samples) {
  const paces = samples[0].map((_, round) => median(samples.map((own) => own[round] / median(own))));
  const usual = median(paces);
  return samples.map((own) => median(own.map((sample, round) => (sample * usual) / paces[round])));
}

/** Microseconds for one render. A synchronous engine is never made to wait for a promise. */
async function turn(render) {
  const start = clock();
  const end = performance.now() + TURN_MS;
  let renders = 0;
  do {
    const output = render();
    // V8 joins concatenated strings only when they are read, which a server would do next.
    Buffer.byteLength(typeof output === 'string' ? output : await output);
    renders++;
  } while (performance.now() < end);
  return ((clock() - start) * 1000) / renders;
}

/** The median microseconds of each `[name, render]`. Of several entries with one name, the fastest counts. */
export async function time(entries, { seconds }) {
  const turns = entries.map(([name, render]) => [name, () => turn(render)]);
  await interleave(turns, { rounds: WARM_UP_ROUNDS });
  const medians = steadyMedians(await interleave(turns, { seconds }));
  const figures = {};
  for (const [index, [name]] of entries.entries()) {
    figures[name] = Math.min(figures[name] ?? Infinity, medians[index]);
  }
  return figures;
}

/** Times renderers of one page, after checking that it is one page. */
export async function race(entries, settings) {
  const outputs = [];
  for (const [name, render] of entries) outputs.push([name, await render()]);
  assertEquivalent(outputs);
  return time(entries, settings);
}
