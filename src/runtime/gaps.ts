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
  return render.mark + gap.id + render.mark;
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
  // By hand, as a call of `split` takes several times as long.
  for (let from = 0; ; ) {
    const at = text.indexOf(mark, from);
    const piece = text.slice(from, at < 0 ? undefined : at);
    found.push(found.length % 2 ? (gaps?.get(+piece) ?? '') : piece);
    if (at < 0) return found;
    from = at + mark.length;
  }
}

/** Works on all gaps side by side. */
function eachGap(all: (string | Gap)[], work: (gap: Gap, index: number) => Promise<void>): Promise<unknown> {
  const started: Promise<void>[] = [];
  for (const [index, piece] of all.entries()) if (typeof piece !== 'string') started.push(work(piece, index));
  return started.length === 1 ? started[0] : Promise.all(started);
}

/** The text with every gap filled. */
export async function resolve(text: string, render: Render): Promise<string> {
  const all = pieces(text, render);
  await eachGap(all, async (gap, index) => {
    gap.start?.();
    const inner = await gap.text;
    all[index] = waiting(inner, render) ? await resolve(inner, render) : inner;
  });
  return (all as string[]).reduce((whole, piece) => whole + piece);
}

/**
 * Waits until text is finished, but for its lazy content. A stream's rows are left for the stream to read
 * at its own pace, unless `hurry` says that they are needed now.
 */
export const settle = (text: string, render: Render, hurry?: () => boolean): Promise<unknown> =>
  eachGap(pieces(text, render), async (gap) => {
    if (hurry?.()) gap.start?.();
    const inner = gap.placeholder ?? (await gap.text);
    if (waiting(inner, render)) await settle(inner, render, hurry);
  });

/** Transforms text now or, if it has gaps, once they are filled. */
export const later = (text: string, frame: Frame, transform: (text: string) => string): string =>
  waiting(text, frame.render) ? defer(frame, resolve(text, frame.render), transform) : transform(text);
