import type { TemplateOpts } from '../../options/index.ts';
import { TemplateError } from '../../runtime/errors.ts';
import type { Log } from '../../runtime/types.ts';
import type { Copy } from './copy.ts';
import { asFailure, download, type Exchange, type Failure, shown, upload } from './exchange.ts';
import { checkIntegrity } from './integrity.ts';
import { checkURL, parseURL } from './policy.ts';
import { type Connections, fetchTransport, type Transport } from './transport.ts';

export type { Copy, Transport };

/** What to read. */
export interface GetRequest {
  url: string;
  /** The template's name with its extension, for `integrity`. A context has none. */
  name?: string;
  /** The copy to revalidate. Pass the same object each time: what is known of a slow origin hangs on it. */
  kept?: Copy;
  options: TemplateOpts;
  log?: Log;
  /** The program passed the URL as an object, or a template has it written out. */
  trusted?: boolean;
}

/** What to write. */
export interface PostRequest {
  url: string;
  content: string | Uint8Array;
  options: TemplateOpts;
}

/** What is left of revalidations that a render stopped waiting for. */
interface Overdue {
  /** The origin is not asked again before this. */
  quietUntil: number;
  /** The answer that came after all. */
  late?: { copy: Copy | undefined };
}

const RETRIES = 2;
/** These are in milliseconds. */
const BACKOFF = 50;
const PATIENCE = 2000;
const PATIENCE_WHEN_FAILING = 250;
const BACKGROUND_LIMIT = 30_000;
const CLOSING_GRACE = 3000;
const LONGEST_TIMER = 2 ** 31 - 1;

const silence = (url: string, time: number): Failure =>
  Object.assign(
    new TemplateError('TIMEOUT', `${shown(url)} did not answer in ${Math.round(time)} ms. See the option "timeout".`),
    { retryAfter: 0 },
  );

/** Reads and writes over HTTP. It keeps no copies: it says how long each may be used, and revalidates them. */
export class HttpClient {
  readonly #connections: Connections;
  /** What `close` does about each request under way. */
  readonly #closers = new Set<() => unknown>();
  /** The origins that are failing, and until when no render waits for each. */
  readonly #failingOrigins = new Map<string, number>();
  readonly #overdue = new WeakMap<Copy, Overdue>();

  constructor(transport: Transport = fetchTransport) {
    this.#connections = transport();
  }

  /** Resolves to a new copy, to `kept` itself if the origin is down and that is allowed, or to nothing for a miss. */
  async get(request: GetRequest): Promise<Copy | undefined> {
    const { url, name, options, log, trusted = false } = request;
    checkURL(url, options, trusted);
    const overdue = request.kept && this.#overdue.get(request.kept);
    let kept = overdue?.late ? overdue.late.copy : request.kept;
    if (kept && name !== undefined && options.integrity) {
      // The option may list a newer version than the one that was kept.
      await checkIntegrity(kept, name, options).catch(() => {
        kept = undefined;
      });
    }
    if (kept && overdue?.late && Date.now() < kept.freshUntil) return kept;
    const fallback = kept && Date.now() < kept.usableOnErrorUntil ? kept : undefined;
    try {
      if (!fallback) return await this.#read({ ...request, kept }, options.timeout, RETRIES);
      if (overdue && Date.now() < overdue.quietUntil) return fallback;
      return await this.#revalidate({ ...request, kept: fallback });
    } catch (error) {
      if (!fallback || (error as Failure).retryAfter === undefined) throw error;
      log?.warn?.(`Using the kept copy of ${fallback.url}. ${(error as Failure).reason}`);
      return fallback;
    }
  }

  /** Sends content once: a write that got no answer may still have been done. */
  async post({ url, content, options }: PostRequest): Promise<void> {
    checkURL(url, options, false);
    const signal = options.writeFetchRequestOptions?.signal;
    await this.#run({ url, options }, { limit: options.timeout, signal }, (exchange) => upload(exchange, content));
  }

  /** Waits for writes, ends revalidations, and gives reads that a render still needs a moment to finish. */
  async close(): Promise<void> {
    await Promise.allSettled([...this.#closers].map((close) => close()));
    this.#connections.close?.();
  }

  /** Waits only briefly, as there is a copy to fall back on. An answer that comes later serves the next render. */
  #revalidate(request: GetRequest & { kept: Copy }): Promise<Copy | undefined> {
    const { url, kept, options } = request;
    const { origin } = parseURL(url);
    const skipUntil = this.#failingOrigins.get(origin);
    const failing = skipUntil !== undefined;
    const limit = options.timeout || BACKGROUND_LIMIT;
    const full = Math.min(limit / 3, PATIENCE);
    const skipping = failing && Date.now() < skipUntil;
    const patience = skipping ? 1 : failing ? Math.min(full / 2, PATIENCE_WHEN_FAILING) : full;
    const overdue = this.#overdue.get(kept) ?? { quietUntil: 0 };
    this.#overdue.set(kept, overdue);
    return new Promise((resolve, reject) => {
      let waiting = true;
      const giveUp = (failure: Failure, until: number): void => {
        if (!waiting) return;
        waiting = false;
        overdue.quietUntil = until;
        // Otherwise a silent origin would be waited for again at each level of includes.
        const skip = failure.code === 'TIMEOUT' ? until : 0;
        if (failure.retryAfter !== undefined && !skipping) this.#failingOrigins.set(origin, skip);
        reject(failure);
      };
      const timer = setTimeout(
        () => giveUp(silence(url, skipping ? full : patience), failing ? Date.now() + full : 0),
        patience,
      );
      this.#read(request, limit, failing ? 0 : RETRIES, patience)
        .then(
          (copy) => {
            if (waiting) this.#failingOrigins.delete(origin);
            overdue.late = waiting ? undefined : { copy };
            overdue.quietUntil = 0;
            resolve(copy);
          },
          (failure: Failure) => giveUp(failure, Date.now() + Math.min(failure.retryAfter ?? 0, BACKGROUND_LIMIT)),
        )
        .finally(() => clearTimeout(timer));
    });
  }

  /** With `patience`, nothing depends on the read, and no retry starts after that time. */
  #read(request: GetRequest, limit: number, retries: number, patience?: number): Promise<Copy | undefined> {
    const lastStart = Date.now() + (patience ?? (limit || LONGEST_TIMER));
    const signal = request.options.readFetchRequestOptions?.signal;
    return this.#run(request, { limit, signal, grace: patience ? 0 : CLOSING_GRACE }, async (exchange) => {
      for (let attempt = 0; ; attempt++) {
        try {
          return await download(exchange);
        } catch (thrown) {
          const failure = asFailure(thrown, request.url);
          const wait = Math.max(failure.retryAfter ?? Infinity, BACKOFF * 2 ** attempt * (1 + Math.random()));
          if (attempt === retries || exchange.signal.aborted || Date.now() + wait + BACKOFF > lastStart) throw failure;
          await new Promise((resolve) => {
            const timer = setTimeout(resolve, wait);
            exchange.signal.addEventListener('abort', () => clearTimeout(timer));
          });
        }
      }
    });
  }

  /** Runs requests within a time limit. `close` cuts them off after `grace`, or without that waits for them. */
  #run<T>(
    request: Omit<Exchange, 'connections' | 'signal'>,
    { limit, signal, grace }: { limit: number; signal?: AbortSignal | null; grace?: number },
    work: (exchange: Exchange) => Promise<T>,
  ): Promise<T> {
    const controller = new AbortController();
    const timers: ReturnType<typeof setTimeout>[] = [];
    let close: () => unknown;
    let cancel: () => void;
    const result = new Promise<T>((resolve, reject) => {
      const stop = (cause: unknown): void => reject(asFailure(cause, request.url));
      const stopAfter = (time: number, cause: () => unknown): unknown =>
        timers.push(setTimeout(() => stop(cause()), Math.min(time, LONGEST_TIMER)));
      cancel = () => stop(signal?.reason);
      close = () => (grace === undefined ? result : stopAfter(grace, () => 'the engine was closed'));
      this.#closers.add(close);
      if (signal?.aborted) return cancel();
      signal?.addEventListener('abort', cancel);
      // Just ahead of the render's own timer, so that the error names the URL, and no later render joins a dying read.
      if (limit) stopAfter(limit - Math.min(limit / 10, 50), () => silence(request.url, limit));
      work({ ...request, connections: this.#connections, signal: controller.signal }).then(resolve, stop);
    });
    return result.finally(() => {
      timers.forEach(clearTimeout);
      this.#closers.delete(close);
      signal?.removeEventListener('abort', cancel);
      controller.abort();
    });
  }
}
