import type { FetchOptions, TemplateOpts } from '../../options/index.ts';
import { fail, messageOf, TemplateError } from '../../runtime/errors.ts';
import { decode } from '../decode.ts';
import { type Copy, lifetimeOf } from './copy.ts';
import { checkIntegrity } from './integrity.ts';
import { basesOf, checkURL, parseURL, withoutCredentials } from './policy.ts';
import type { Connections, Reply } from './transport.ts';

/** One attempt at a request. */
export interface Exchange {
  url: string;
  options: TemplateOpts;
  connections: Connections;
  signal: AbortSignal;
  name?: string;
  kept?: Copy;
}

/** A failure. With `retryAfter`, in milliseconds, it is one that may pass. */
export type Failure = TemplateError & { retryAfter?: number };

const MAX_REDIRECTS = 10;

/** A URL as errors and copies show it. */
export const shown = (url: string): string => withoutCredentials(parseURL(url));

function refusal(url: string, { status, headers }: Reply): Failure {
  const error: Failure = new TemplateError('FETCH', `${shown(url)} answered with status ${status}.`);
  const wait = headers.get('retry-after') ?? '';
  if (status === 429 || status >= 500)
    error.retryAfter = Math.max(+wait * 1000 || Date.parse(wait) - Date.now() || 0, 0);
  return error;
}

/** Turns whatever the network threw into a `FETCH` error that may pass. */
export function asFailure(thrown: unknown, url: string): Failure {
  if (thrown instanceof TemplateError) return thrown;
  const cause = ((thrown as Error)?.cause ?? thrown) as { code?: unknown };
  const detail = [messageOf(cause), cause?.code && `(${cause.code})`].filter(Boolean).join(' ');
  const error = new TemplateError('FETCH', `The request for ${shown(url)} failed: ${detail}.`, { cause: thrown });
  return Object.assign(error, { retryAfter: 0 });
}

/** Sends a request, and follows the redirects that stay under the base URLs. */
async function send({ url, options, connections, signal, kept }: Exchange, init: FetchOptions): Promise<Reply> {
  const reading = init.method === 'GET';
  let target = parseURL(url);
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    const bases = basesOf(target, options);
    const headers = new Headers(bases.length ? init.headers : undefined);
    const user = [target, ...bases].find(({ username, password }) => username || password);
    if (user && !headers.has('authorization')) {
      headers.set('authorization', `Basic ${btoa(unescape(`${user.username}:${user.password}`))}`);
    }
    // In a browser these would need a CORS preflight. There, `no-cache` has the browser's own cache send them.
    if (kept && !globalThis.location) {
      const { etag, 'last-modified': modified } = kept.headers;
      if (etag || modified) headers.set(etag ? 'if-none-match' : 'if-modified-since', etag || modified);
    }
    const href = withoutCredentials(target);
    const request = { ...(globalThis.location && { cache: 'no-cache' as const }), ...init, signal };
    let reply = await connections.fetch(href, { ...request, headers, redirect: 'manual' });
    if (!reading && !reply.status) fail('FETCH', `${href} answered a write with a redirect. Use the URL it leads to.`);
    if (init.redirect === 'error') return reply;
    if (reply.type === 'opaqueredirect') {
      // A browser shows where a redirect leads only once it has followed it, so the headers stay behind.
      reply = await connections.fetch(href, { ...request, headers: {}, redirect: 'follow' });
      checkURL(reply.url as string, options, false);
    }
    const location = reply.headers.get('location');
    // The other redirects would turn a write into a GET, whose success would mean nothing.
    if (!location || !(reading ? /30[12378]/ : /30[78]/).test(`${reply.status}`)) return reply;
    target = new URL(location, href);
    checkURL(target.href, options, false);
  }
  return fail('FETCH', `${shown(url)} redirects more than ${MAX_REDIRECTS} times.`);
}

async function bytesOf({ body }: Reply, url: string, limit: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (const reader = body?.getReader(); ; ) {
    const chunk = (await reader?.read())?.value;
    if (!chunk) break;
    size += chunk.length;
    if (size > limit) fail('LIMIT', `${url} has more than ${limit} bytes. Raise "maxTemplateSize" if that is right.`);
    chunks.push(chunk);
  }
  const bytes = new Uint8Array(size);
  for (const chunk of chunks.reverse()) {
    size -= chunk.length;
    bytes.set(chunk, size);
  }
  return bytes;
}

/** One GET. Resolves to nothing if the origin has no such thing. */
export async function download(exchange: Exchange): Promise<Copy | undefined> {
  const { options, name, kept } = exchange;
  const url = shown(exchange.url);
  const askedAt = Date.now();
  const reply = await send(exchange, { ...options.readFetchRequestOptions, method: 'GET', body: undefined });
  const { status, headers } = reply;
  if (status === 404 || status === 410) return undefined;
  if (status === 304 && kept) return { ...kept, ...lifetimeOf(headers, askedAt, options.maxAge, kept) };
  if (status !== 200 && status !== 203 && status !== 204) throw refusal(url, reply);
  const bytes = await bytesOf(reply, url, options.maxTemplateSize);
  const charset = /;\s*charset=["']?([^"';,\s]+)/i.exec(headers.get('content-type') ?? '')?.[1];
  const content = decode(bytes, { name: name ?? url, file: url, encoding: options.encoding, charset });
  const copy = { url, content, ...lifetimeOf(headers, askedAt, options.maxAge) };
  if (name !== undefined) await checkIntegrity(copy, name, options, bytes);
  return copy;
}

/** One POST, or whatever method `writeFetchRequestOptions` names. */
export async function upload(exchange: Exchange, content: string | Uint8Array): Promise<void> {
  const reply = await send(exchange, {
    method: 'POST',
    ...exchange.options.writeFetchRequestOptions,
    body: content as BodyInit,
  });
  if (reply.status < 200 || reply.status > 299) throw refusal(exchange.url, reply);
}
