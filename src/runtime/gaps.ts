// Output is built by plain concatenation. Text that is not there yet is stood in for by a token, which is
// swapped for the text when the render ends or the stream reaches it. A template's own code never sees a token.
import { fail, locate } from './errors.ts';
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

/** Text that data cannot hold, as it is random and never printed. */
export const secret = (): string => (secretMark ??= `\0${crypto.getRandomValues(new Uint32Array(3)).join('')}\0`);

/** Returns the token for text that will come. */
export function token(frame: Frame, text: Promise<string>, extras?: Partial<Gap>): string {
  const { render } = frame;
  const gap: Gap = { id: ++render.gapCount, text, frame, at: frame.at, ...extras };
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
export const pieces = (text: string, render: Render): (string | Gap)[] =>
  render.mark
    ? text.split(render.mark).map((piece, index) => (index % 2 ? (render.gaps?.get(+piece) ?? '') : piece))
    : [text];

/** The text with every gap filled. */
export async function resolve(text: string, render: Render): Promise<string> {
  const filled = pieces(text, render).map((piece) => {
    if (typeof piece === 'string') return piece;
    piece.start?.();
    return piece.text.then((inner) => resolve(inner, render));
  });
  return (await Promise.all(filled)).reduce((all, piece) => all + piece);
}

/**
 * Waits until text is finished, but for its lazy content. A stream's rows are left for the stream to read
 * at its own pace, unless `hurry` says that they are needed now.
 */
export async function settle(text: string, render: Render, hurry?: () => boolean): Promise<void> {
  await Promise.all(
    pieces(text, render).map(async (piece) => {
      if (typeof piece === 'string') return;
      if (hurry?.()) piece.start?.();
      await settle(piece.placeholder ?? (await piece.text), render, hurry);
    }),
  );
}

/** Transforms text now or, if it has gaps, once they are filled. */
export const later = (text: string, frame: Frame, transform: (text: string) => string): string =>
  waiting(text, frame.render) ? defer(frame, resolve(text, frame.render), transform) : transform(text);
