import { fail } from '../runtime/errors.ts';
import { ignore, isThenable } from '../runtime/gaps.ts';
import type { Eventually } from '../runtime/types.ts';

/** Work that yields the promises it has to wait for, so that one body serves sync and async callers. */
export type Steps<T> = Generator<Promise<unknown>, T, unknown>;

/** What a cachier waits for is typed as a promise. */
export const isPending = isThenable as (value: unknown) => value is Promise<unknown>;

/** Runs steps. The result is a promise only if one of them had to wait. */
export function run<T>(steps: Steps<T>, step = steps.next()): Eventually<T> {
  if (step.done) return step.value;
  return Promise.resolve(step.value).then(
    (value) => run(steps, steps.next(value)),
    (error) => run(steps, steps.throw(error)),
  );
}

export function* wait<T>(value: Eventually<T>): Steps<T> {
  return (isPending(value) ? yield value : value) as T;
}

export const cannotWait = (what: string): never =>
  fail('ASYNC_NEEDED', `A sync call cannot wait for ${what}. Use the async form, or have it in memory beforehand.`);

/** Waits, unless the caller cannot. */
export function need<T>(value: Eventually<T>, sync: boolean | undefined, what: string): Steps<T> {
  if (sync && isPending(value)) {
    value.then(ignore, ignore);
    cannotWait(what);
  }
  return wait(value);
}

/** Runs steps that nothing waits for, and whose failure nothing needs to hear of. */
export function runQuietly(steps: Steps<unknown>): void {
  try {
    const result = run(steps);
    if (isPending(result)) result.catch(ignore);
  } catch {}
}
