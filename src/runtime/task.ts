import { fail, locate } from './errors.ts';
import { handled, refuseIfSync, resolve, settle, throwIfStopped, token } from './gaps.ts';
import type { Frame } from './types.ts';

/** A stack overflow in a task would reject a promise that nobody holds, so tasks stop well short of one. */
const DEPTH_LIMIT = 500;
let running = 0;

/**
 * One run of a template or callback that uses `await`. It gives its text at once unless it really has to wait.
 * Then it gives what it has so far, with a token for the rest.
 */
export class Task {
  declare private readonly frame: Frame;
  /** Printed, but not yet handed on. */
  private text = '';
  /** The first stretch of text, once the task has ended or had to wait. */
  private head: string | undefined;
  private next: { done(text: string): void; failed(error: unknown): void } | undefined;
  private failure: { error: unknown; at: number } | undefined;
  private thrown: Error | undefined;

  constructor(frame: Frame) {
    this.frame = frame;
  }

  run(body: (task: Task) => Promise<void>): string {
    if (running >= DEPTH_LIMIT) fail('LIMIT', 'Async functions nest too deeply. Does one call itself without end?');
    running++;
    try {
      body(this);
    } finally {
      running--;
    }
    if (this.thrown) throw this.thrown;
    // It stopped at a `for await`, which does not tell us.
    if (this.head === undefined) this.flush();
    return this.head as string;
  }

  add(text: string): void {
    this.text += text;
  }

  end(text: string): void {
    this.hand(this.text + text);
  }

  fail(error: unknown): void {
    const { failure, frame } = this;
    const located = locate(error, frame, failure && failure.error === error ? failure.at : frame.at);
    if (this.next) this.next.failed(located);
    else this.thrown = located;
  }

  /** Waits for a value. */
  async wait<T>(pending: PromiseLike<T>): Promise<T> {
    const { frame } = this;
    const { at, render } = frame;
    try {
      const value = await pending;
      if (render.stream?.paused) await render.stream.paused;
      throwIfStopped(render);
      return value;
    } catch (error) {
      this.failure = { error, at };
      throw error;
    } finally {
      frame.at = at;
    }
  }

  /** Hands on what is printed so far, and waits for a value. */
  pause<T>(pending: PromiseLike<T>): Promise<T> {
    const promise = handled(pending);
    this.flush();
    return this.wait(promise);
  }

  /** Prints text that has gaps, and waits until it is finished. */
  print(text: string): Promise<string> {
    this.add(text);
    return this.pause(settle(text, this.frame.render).then(() => ''));
  }

  /** Waits for text that has gaps, and gives it back finished. */
  finish(text: string): Promise<string> {
    return this.pause(resolve(text, this.frame.render));
  }

  flush(): void {
    refuseIfSync(this.frame.render, 'the promise that is awaited here');
    let next: Task['next'];
    const rest = new Promise<string>((done, failed) => {
      next = { done, failed };
    });
    this.hand(this.text + token(this.frame, rest));
    this.text = '';
    this.next = next;
  }

  private hand(text: string): void {
    if (this.next) this.next.done(text);
    else this.head = text;
  }
}

export const task = (frame: Frame, body: (task: Task) => Promise<void>): string => new Task(frame).run(body);
