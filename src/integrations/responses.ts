import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import type { Engine } from '../engine/engine.ts';
import type { Options } from '../options/index.ts';
import { fail } from '../runtime/errors.ts';
import { splitQuery } from '../runtime/names.ts';

const CONTENT_TYPES = new Map(
  Object.entries({
    html: 'text/html',
    htm: 'text/html',
    ejs: 'text/html',
    lit: 'text/html',
    xhtml: 'application/xhtml+xml',
    svg: 'image/svg+xml',
    xml: 'application/xml',
    rss: 'application/rss+xml',
    atom: 'application/atom+xml',
    json: 'application/json',
    js: 'text/javascript',
    mjs: 'text/javascript',
    css: 'text/css',
    txt: 'text/plain',
    md: 'text/markdown',
  }),
);

/** The `Content-Type` of a page, by the extension that also decides how it is escaped. */
export function contentTypeOf(engine: Engine, name: string): string {
  const own = /\.(\w+)$/.exec(splitQuery(String(name))[0])?.[1] ?? '';
  const type = CONTENT_TYPES.get(own.toLowerCase()) ?? CONTENT_TYPES.get(engine.options.defaultExtension.toLowerCase());
  return `${type ?? 'text/html'}; charset=utf-8`;
}

/** Refuses anything but an engine while the app is set up, and not on its first request. */
export function checkEngine(engine: Engine | undefined, usage: string): void {
  if (typeof engine?.stream !== 'function') fail('OPTION', `An Engine is needed here, as in ${usage}.`);
}

/** A page for one client. */
export interface Page {
  engine: Engine;
  name: string;
  data: object;
  options?: Options;
  response: ServerResponse;
}

/** Renders a page, and stops if its client goes away. */
export async function renderFor({ engine, name, data, options, response }: Page): Promise<string> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const given = options?.signal ?? engine.options.signal;
  if (response.destroyed || given?.aborted) abort();
  response.once('close', abort);
  given?.addEventListener('abort', abort);
  try {
    return await engine.render(name, data, { ...options, signal: controller.signal });
  } finally {
    response.off('close', abort);
    given?.removeEventListener('abort', abort);
  }
}

/** Resolves once the first bytes are there, so that an earlier failure can still get an error page. */
export async function streamFor({ engine, name, data, options, response }: Page): Promise<Readable> {
  const reader = engine.stream(name, data, options).getReader();
  const cancel = (): void => void reader.cancel().catch(() => {});
  if (response.destroyed) cancel();
  response.once('close', cancel);
  const first = await reader.read();
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let next = first; !next.done; next = await reader.read()) yield next.value;
  }
  return Readable.from(chunks(), { objectMode: false });
}
