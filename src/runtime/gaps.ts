// Output is built by plain concatenation. Text that is not there yet is stood in for by a token, which is
// swapped for the text when the render ends or the stream reaches it. A template's own code never sees a token.
import { fail, locate } from './errors.ts';
import { GapState } from './state.ts';
import type { Frame, Gap, Render } from './types.ts';

let secretMark: string | undefined;

export const ignore = (): void => {};

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

/** Marks a promise as handled: its failure matters only if somebody comes to wait for it. */
export function handled<T>(pending: PromiseLike<T>): Promise<T> {
  const promise = Promise.resolve(pending);
  promise.catch(ignore);
  return promise;
}

/**
 * A promise that is kept for later may reject while the render waits for something else, or after it has failed.
 * That must not end the process: the failure is reported if the promise comes to be printed.
 */
export const guarded = <T>(value: T): T => {
  if (value instanceof Promise) value.catch(ignore);
  else if (Array.isArray(value) && value[0] instanceof Promise) value.forEach(guarded);
  return value;
};

export function refuseIfSync(render: Render, what: string): void {
  if (render.sync) fail('ASYNC_NEEDED', `A synchronous render cannot wait for ${what}. Use render() instead.`);
}

/** Text that data cannot hold, as it is random and never printed. NUL would be slow to find in two-byte text. */
export const secret = (): string => (secretMark ??= `\x1f${crypto.getRandomValues(new Uint32Array(3)).join('')}\x1f`);

/** Returns the token for text that will come. */
export function token(frame: Frame, text: Promise<string>, extras?: Partial<Gap>): string {
  const { render } = frame;
  const gap: Gap = Object.assign(new GapState(frame, text), extras);
  text.then((value) => {
    gap.value = value;
  }, ignore);
  render.gaps ??= new Map();
  render.gaps.set(gap.id, gap);
  render.mark ??= secret();
  return `${render.mark}${gap.id};`;
}

export function throwIfStopped(render: Render): void {
  if (render.stopped) throw render.stopped;
  // Work that goes on through promises alone never gives the timer its turn.
  if (render.deadline && Date.now() > render.deadline) fail('TIMEOUT', timeoutReason(render));
}

export const timeoutReason = ({ settings }: Render): string =>
  `Gave up waiting after ${settings.timeout} ms. Look for a promise that never settles, or raise option timeout.`;

/** Goes on with a template's work after a wait. */
export function resume<T>(frame: Frame, at: number, work: () => T): T {
  frame.at = at;
  try {
    throwIfStopped(frame.render);
    return work();
  } catch (error) {
    throw locate(error, frame);
  }
}

/** Returns the token for the text that `then` will make of a pending value. */
export function defer<T>(
  frame: Frame,
  pending: PromiseLike<T>,
  then: (value: T) => string,
  what = 'a promise',
  extras?: Partial<Gap>,
): string {
  const { at } = frame;
  const promise = handled(pending);
  refuseIfSync(frame.render, what);
  const text = promise.then(
    (value) => resume(frame, at, () => then(value)),
    (error) => Promise.reject(locate(error, frame, at)),
  );
  return token(frame, text, extras);
}

/** Whether text holds tokens. */
export const waiting = (text: string, { mark }: Render): boolean => mark !== undefined && text.includes(mark);

/** Text and gaps, in order. */
export function pieces(text: string, { mark, gaps }: Render): (string | Gap)[] {
  if (!mark) return [text];
  const found: (string | Gap)[] = [];
  let from = 0;
  // By hand, as a call of `split` takes several times as long.
  for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, from)) {
    const end = text.indexOf(';', at);
    found.push(text.slice(from, at), gaps?.get(+text.slice(at + mark.length, end)) ?? '');
    from = Math.max(at, end) + 1;
  }
  found.push(text.slice(from));
  return found;
}

const gapsOf = (all: (string | Gap)[]): Gap[] => all.filter((piece) => typeof piece !== 'string');

/** The text with every gap filled. */
export async function resolve(text: string, render: Render): Promise<string> {
  const all = pieces(text, render);
  const texts = await Promise.all(
    gapsOf(all).map((gap) => {
      gap.start?.();
      return gap.text.then((inner) => (waiting(inner, render) ? resolve(inner, render) : inner));
    }),
  );
  let next = 0;
  return all.reduce<string>((whole, piece) => whole + (typeof piece === 'string' ? piece : texts[next++]), '');
}

/**
 * Waits until text is finished, but for its lazy content. A stream's rows are left for the stream to read
 * at its own pace, unless `hurry` says that they are needed now.
 */
export function settle(text: string, render: Render, hurry?: () => boolean): Promise<unknown> {
  const finishing = gapsOf(pieces(text, render)).map(async (gap) => {
    if (hurry?.()) gap.start?.();
    const inner = gap.placeholder ?? (await gap.text);
    if (waiting(inner, render)) await settle(inner, render, hurry);
  });
  return finishing.length === 1 ? finishing[0] : Promise.all(finishing);
}

/** Transforms text now or, if it has gaps, once they are filled. */
export const later = (text: string, frame: Frame, transform: (text: string) => string): string =>
  waiting(text, frame.render) ? defer(frame, resolve(text, frame.render), transform) : transform(text);
