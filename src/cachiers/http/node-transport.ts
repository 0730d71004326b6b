import type { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import type { FetchOptions } from '../../options/index.ts';
import { fail } from '../../runtime/errors.ts';
import type { Reply, Transport } from './transport.ts';

const CONNECTIONS_PER_ORIGIN = 128;

/** undici's `fetch` takes a compressed body that was cut short for a whole one, so its `request` is used, with this. */
async function decompressed(body: Readable, codings: string, url: string): Promise<Readable> {
  const names = codings.toLowerCase().match(/[^,\s]+/g) ?? [];
  let stream = body;
  for (const coding of names.filter((name) => name !== 'identity').reverse()) {
    const [zlib, { pipeline }] = await Promise.all([import('node:zlib'), import('node:stream')]);
    if (names.length > 3 || !/^((x-)?gzip|deflate|br)$/.test(coding)) {
      fail('FETCH', `${url} answered in the content encoding "${codings}". Serve it plain, or as gzip or br.`);
    }
    // A failure reaches whoever reads the last stream.
    stream = pipeline(stream, coding === 'br' ? zlib.createBrotliDecompress() : zlib.createUnzip(), () => {});
  }
  return stream;
}

/** Requests through undici, with kept-alive connections, compression, the proxy variables and TLS options. */
export const nodeTransport: Transport = () => {
  const agents = new Map<string, Dispatcher>();
  let loading: Promise<typeof import('undici')> | undefined;

  function agentFor(undici: typeof import('undici'), { ca, cert, key, rejectUnauthorized }: FetchOptions): Dispatcher {
    const given = Object.entries({ ca, cert, key, rejectUnauthorized }).filter(([, value]) => value !== undefined);
    const id = JSON.stringify(given);
    const agent =
      agents.get(id) ??
      // The client's `timeout` is the only limit on an answer.
      new undici.EnvHttpProxyAgent({
        connect: Object.fromEntries(given),
        connections: CONNECTIONS_PER_ORIGIN,
        headersTimeout: 0,
        bodyTimeout: 0,
      });
    agents.set(id, agent);
    return agent;
  }

  return {
    async fetch(url, init): Promise<Reply> {
      if (!/^https?:/.test(url)) return fetch(url, init);
      loading ??= import('undici');
      const undici = await loading;
      const reply = await undici.request(url, {
        method: init.method,
        headers: {
          accept: '*/*',
          'accept-encoding': 'gzip, deflate, br',
          'user-agent': 'stowlit',
          ...(typeof init.body === 'string' && { 'content-type': 'text/plain; charset=utf-8' }),
          ...Object.fromEntries(init.headers as Headers),
        },
        body: init.body as string | Uint8Array | undefined,
        signal: init.signal,
        dispatcher: (init.dispatcher as Dispatcher | undefined) ?? agentFor(undici, init),
      });
      const headers = { get: (name: string) => reply.headers[name]?.toString() ?? null };
      const status = reply.statusCode;
      reply.body.on('error', () => {});
      if (init.method !== 'GET' || status === 204 || status > 299) {
        // Reading it to its end frees the connection for the next request.
        reply.body.dump().catch(() => {});
        return { status, headers, body: null };
      }
      const chunks = (await decompressed(reply.body, headers.get('content-encoding') ?? '', url))[
        Symbol.asyncIterator
      ]();
      return { status, headers, body: { getReader: () => ({ read: () => chunks.next() }) } };
    },

    close() {
      for (const agent of agents.values()) agent.close().catch(() => {});
      agents.clear();
    },
  };
};
