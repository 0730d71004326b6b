// Runs a template literal that uses `await` outside its callbacks. There it holds only expressions, so no `catch` or
// `for await` can need what a task adds, and a generator does the job in less code.
import { defer } from './gaps.ts';
import type { Frame, Program } from './types.ts';

/** Yields the text so far with what it has to wait for, and returns the last text. */
type Steps = Generator<[text: string, pending: PromiseLike<unknown>], string, unknown>;

function advance(frame: Frame, steps: Steps, awaited?: unknown): string {
  const { value, done } = steps.next(awaited);
  if (done) return value;
  const [text, pending] = value;
  const goOn = (settled: unknown): string => advance(frame, steps, settled);
  return text + defer(frame, frame.render.stream?.paced(pending) ?? pending, goOn, 'the promise that is awaited here');
}

export const stepwise =
  (start: (frame: Frame) => Steps): Program['run'] =>
  (frame) =>
    advance(frame, start(frame));
