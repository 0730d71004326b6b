import { fail, locate, messageOf, TemplateError } from './errors.ts';
import { guarded, handled, isThenable, refuseIfSync, resolve, throwIfStopped, timeoutReason, waiting } from './gaps.ts';
import { run } from './include.ts';
import { plain } from './print.ts';
import { FrameState, RenderState } from './state.ts';
import type { ContextSource, Data, Eventually, PageSource, Render, Settings, Template } from './types.ts';

function runPage(render: Render, template: Template, data: unknown): string {
  if (data != null && typeof data !== 'object') fail('RENDER', `The context must be an object, not a ${typeof data}.`);
  return run(new FrameState(render, template, (data ?? {}) as Data, {}), plain);
}

const asTemplateError = (cause: unknown): TemplateError =>
  cause instanceof TemplateError ? (cause as TemplateError) : new TemplateError('RENDER', messageOf(cause), { cause });

const aborted = ({ reason }: AbortSignal): TemplateError =>
  new TemplateError(reason?.name === 'TimeoutError' ? 'TIMEOUT' : 'RENDER', 'The render was aborted by its signal.', {
    cause: reason,
  });

/** Guards the promises in a context, without running its getters. */
export function guardPromises(context: unknown): void {
  for (const key in context as object) guarded(Object.getOwnPropertyDescriptor(context, key)?.value);
}

/** Runs a page as far as it goes without waiting. The text may hold tokens. */
export function begin(render: Render, page: PageSource, context: ContextSource): Eventually<string> {
  const { signal } = render.settings;
  let data = context as unknown;
  if (isThenable(data)) data = handled(data);
  if (signal?.aborted) throw aborted(signal);
  const template = typeof page === 'function' ? page(render) : page;
  if (isThenable(template)) handled(template);
  if (typeof data === 'function') data = data(render);
  return isThenable(template) || isThenable(data)
    ? beginLater(render, template, data)
    : runPage(render, template, data);
}

function beginLater(render: Render, template: Eventually<Template>, data: unknown): Promise<string> {
  const both = handled(Promise.all([template, data]));
  refuseIfSync(render, isThenable(data) ? 'the context' : 'the template');
  return both.then((ready) => {
    throwIfStopped(render);
    return runPage(render, ...ready);
  });
}

/** Ends whatever work is left, and returns why. */
export function stop(render: Render, reason: unknown): Error {
  render.stopped ??= asTemplateError(reason);
  for (const cleanup of render.cleanups ?? []) cleanup();
  render.cleanups?.clear();
  return render.stopped;
}

let over: TemplateError | undefined;

/** Ends the work that a finished render left behind, such as an include that was never printed. */
export function finish(render: Render): void {
  over ??= new TemplateError('RENDER', 'The render is over.');
  stop(render, over);
}

/** The error for a timeout, at the first thing that is still being waited for. */
export function timedOut(render: Render): TemplateError {
  const error = new TemplateError('TIMEOUT', timeoutReason(render));
  const gap = [...(render.gaps?.values() ?? [])].find(({ value }) => value === undefined);
  return gap ? locate(error, gap.frame, gap.at) : error;
}

/** Calls `abort` when the render's signal fires, until the function that it returns is called. */
export function onAbort({ settings: { signal } }: Render, abort: (error: Error) => void): () => void {
  const listener = (): void => abort(aborted(signal as AbortSignal));
  if (signal?.aborted) listener();
  signal?.addEventListener('abort', listener);
  return () => signal?.removeEventListener('abort', listener);
}

async function complete(render: Render, started: Eventually<string>): Promise<string> {
  const { timeout } = render.settings;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let unlisten: (() => void) | undefined;
  try {
    const text = await new Promise<string>((done, failed) => {
      if (timeout && timeout < 2 ** 31) {
        timer = setTimeout(() => failed(timedOut(render)), timeout);
        // A little later than the timer, which knows better what was being waited for.
        render.deadline = Date.now() + timeout + 50;
      }
      unlisten = onAbort(render, failed);
      Promise.resolve(started)
        .then((first) => resolve(first, render))
        .then(done, failed);
    });
    finish(render);
    return text;
  } catch (error) {
    throw stop(render, error);
  } finally {
    clearTimeout(timer);
    unlisten?.();
  }
}

/** Renders to a string. It is a promise only if something had to be waited for, and a failure may be thrown at once. */
export function renderText(
  page: PageSource,
  context: ContextSource,
  settings: Settings,
  sync = false,
): Eventually<string> {
  const render = new RenderState(settings, sync);
  let text: Eventually<string>;
  try {
    text = begin(render, page, context);
  } catch (error) {
    guardPromises(context);
    throw stop(render, error);
  }
  if (typeof text !== 'string' || waiting(text, render)) {
    guardPromises(context);
    return complete(render, text);
  }
  if (render.mark !== undefined) finish(render);
  return text;
}
