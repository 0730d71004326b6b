import { messageOf } from '../runtime/errors.ts';

/** Waits for all, and throws one error for those that failed. */
export async function waitForAll<T>(promises: Iterable<T>, message?: string): Promise<Awaited<T>[]> {
  const outcomes = await Promise.allSettled(promises);
  const results = outcomes.map((outcome) => (outcome.status === 'fulfilled' ? outcome.value : outcome.reason));
  const errors = results.filter((_, index) => outcomes[index].status === 'rejected');
  if (!errors.length) return results;
  const summary = message || `${errors.length} of ${results.length} failed: ${errors.map(messageOf).join('; ')}`;
  throw Object.assign(new AggregateError(errors, summary), { results });
}
