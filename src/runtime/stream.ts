import { ignore, pieces, settle, throwIfStopped, token, waiting } from './gaps.ts';
import { begin, finish, guardPromises, onAbort, stop, timedOut } from './render.ts';
import { RenderState } from './state.ts';
import { delivery, swapScript, unfinishedTail, withMarkers } from './swap.ts';
import type { ContextSource, Gap, PageSource, Render, RowSink, Settings, StreamControl } from './types.ts';

const CHUNK_SIZE = 4096;
const TAIL_LIMIT = 65536;

const rows: StreamControl['rows'] = (frame, read) => {
  let start: Gap['start'];
  const text = new Promise<string>((done, failed) => {
    let started = false;
    let kept = '';
    const keep: RowSink = (row) => {
      kept += row;
    };
    start = (sink = keep) => {
      if (!started) read(sink).then(() => done(kept), failed);
      started = true;
    };
  });
  return token(frame, text, { start });
};

/** Renders to a stream of UTF-8 bytes, which sends what is ready whenever rendering has to wait. */
export function renderStream(page: PageSource, context: ContextSource, settings: Settings): ReadableStream<Uint8Array> {
  const render: Render = new RenderState(settings, false);
  const control: StreamControl = {
    rows,
    async paced(pending) {
      const value = await pending;
      await control.paused;
      return value;
    },
  };
  render.stream = control;
  const encoder = new TextEncoder();
  let output: ReadableStreamDefaultController<Uint8Array>;
  let buffer = '';
  let wake = ignore;
  let unlisten = ignore;
  let watchdog: ReturnType<typeof setTimeout> | undefined;
  let flushTimer: ReturnType<typeof setTimeout> | undefined;
  let lastProgress = 0;

  let lazyCount = 0;
  let scriptSent = false;
  let pageSent = false;
  let tail = '';
  const undelivered = new Set<Promise<void>>();
  const arrived: [id: number, text: string][] = [];

  function end(): void {
    clearTimeout(watchdog);
    clearTimeout(flushTimer);
    unlisten();
    wake();
  }

  function abort(reason: unknown): void {
    if (render.stopped) return;
    output.error(stop(render, reason));
    end();
  }

  /** Data has come. One timer serves every wait, and none runs while the reader is the one being waited for. */
  function progress(delay = settings.timeout): void {
    if (delay === settings.timeout) lastProgress = Date.now();
    if (watchdog || control.paused || render.stopped || !(delay > 0 && delay < 2 ** 31)) return;
    watchdog = setTimeout(() => {
      watchdog = undefined;
      const left = lastProgress + settings.timeout - Date.now();
      if (left > 0) progress(Math.min(left, settings.timeout - 0.5));
      else abort(timedOut(render));
    }, delay);
  }

  function write(text: string): void {
    buffer += text;
    if ((undelivered.size || arrived.length) && tail.length < TAIL_LIMIT) tail += text;
  }

  function flush(): void {
    clearTimeout(flushTimer);
    flushTimer = undefined;
    if (render.stopped) return;
    if (tail && tail.length < TAIL_LIMIT) tail = unfinishedTail(tail);
    if (pageSent || !tail) deliver();
    if (!buffer) return;
    const bytes = encoder.encode(buffer);
    buffer = '';
    output.enqueue(bytes);
    if (control.paused || (output.desiredSize as number) > 0) return;
    clearTimeout(watchdog);
    watchdog = undefined;
    control.paused = new Promise((resume) => {
      wake = resume;
    });
  }

  function deliver(): void {
    for (const [id, text] of arrived.splice(0)) {
      if (!scriptSent) buffer += swapScript(settings.nonce);
      scriptSent = true;
      buffer += delivery(id, [...walk(text)].join(''));
    }
  }

  function expect({ text, placeholder }: Gap): string {
    const id = ++lazyCount;
    const arrival = text.then(async (content) => {
      await settle(content, render, () => true);
      arrived.push([id, content]);
      undelivered.delete(arrival);
      progress();
      flush();
    });
    arrival.catch(abort);
    undelivered.add(arrival);
    return withMarkers(id, placeholder as string);
  }

  /** Yields text, and each gap that is still open. Gaps with an id above `own` are forgotten once passed. */
  function* walk(text: string, own = Number.POSITIVE_INFINITY): Generator<string | Gap> {
    const stack = pieces(text, render).reverse();
    for (let piece = stack.pop(); piece !== undefined; piece = stack.pop()) {
      if (typeof piece === 'string') yield piece;
      else {
        const isLazy = piece.placeholder !== undefined;
        if (!isLazy && piece.value === undefined) yield piece;
        if (piece.id > own) render.gaps?.delete(piece.id);
        for (const inner of pieces(isLazy ? expect(piece) : (piece.value as string), render).reverse())
          stack.push(inner);
      }
    }
  }

  /** Rows often come faster than is worth a chunk each, so they are sent when there are enough, or a lull. */
  function flushSoon(): Promise<void> | undefined {
    if (buffer.length >= CHUNK_SIZE) flush();
    else flushTimer ??= setTimeout(flush);
    return control.paused;
  }

  function rowSink(): RowSink {
    let own = render.gapCount;
    return (row) => {
      progress();
      const from = own;
      own = render.gapCount;
      if (waiting(row, render)) return send(row, from).then(flushSoon);
      write(row);
      return flushSoon();
    };
  }

  async function send(text: string, own?: number): Promise<void> {
    for (const piece of walk(text, own)) {
      if (typeof piece === 'string') write(piece);
      else {
        if (own === undefined) flush();
        else flushSoon();
        await control.paused;
        throwIfStopped(render);
        piece.start?.(rowSink());
        await piece.text;
        progress();
      }
    }
  }

  async function pump(): Promise<void> {
    guardPromises(context);
    unlisten = onAbort(render, abort);
    progress();
    const first = begin(render, page, context);
    await send(typeof first === 'string' ? first : await first);
    pageSent = true;
    flush();
    while (undelivered.size) await Promise.all(undelivered);
    throwIfStopped(render);
    output.close();
    finish(render);
    end();
  }

  return new ReadableStream<Uint8Array>(
    {
      start(controller) {
        output = controller;
        pump().catch(abort);
      },
      pull() {
        if (!control.paused) return;
        control.paused = undefined;
        wake();
        progress();
      },
      cancel() {
        finish(render);
        end();
      },
    },
    { highWaterMark: CHUNK_SIZE, size: (chunk) => chunk.length },
  );
}
