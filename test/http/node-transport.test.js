import { connect } from 'node:net';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { Agent } from 'undici';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { HttpClient } from '../../src/cachiers/http/client.ts';
import { nodeTransport } from '../../src/cachiers/http/node-transport.ts';
import { TemplateOpts } from '../../src/options/index.ts';
import { inTurn, makeCertificates, serve } from '../support/server.js';

const { ca, cert, key } = makeCertificates();

function readerOf(site) {
  const client = new HttpClient(nodeTransport);
  onTestFinished(() => client.close());
  const read = async (readFetchRequestOptions) => {
    const options = new TemplateOpts({ partialsURL: site.url, readFetchRequestOptions });
    return (await client.get({ url: `${site.url}/a.html`, options }))?.content;
  };
  return Object.assign(read, { close: () => client.close() });
}

afterEach(() => vi.unstubAllEnvs());

describe.each([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['br', brotliCompressSync],
])('%s', (coding, compress) => {
  const text = Array.from({ length: 9000 }, (_, index) => `<li>${index}</li>`).join('');
  const served = (body) => serve(() => ({ body, headers: { 'content-encoding': coding } }));

  test('is asked for and decompressed', async () => {
    const site = await served(compress(text));
    expect(await readerOf(site)()).toBe(text);
    expect(site.requests[0].headers['accept-encoding']).toContain(coding);
  });

  test('that stops short inside a complete answer is refused', async () => {
    const site = await served(compress(text).subarray(0, 999));
    await expect(readerOf(site)()).rejects.toMatchObject({ code: 'FETCH' });
  });
});

test('connections are reused, after a miss too, until the client is closed', async () => {
  const site = await serve(inTurn('one', { status: 404, body: 'No such page' }, 'two', { status: 404 }, 'three'));
  const read = readerOf(site);
  for (let round = 0; round < 10; round++) await read();
  expect(site.connections).toBeLessThan(3);
  await read.close();
  await expect.poll(() => new Promise((resolve) => site.server.getConnections((_, count) => resolve(count)))).toBe(0);
  expect(await read()).toBe('three');
});

test('a private CA is trusted only for the reads that name it', async () => {
  const read = readerOf(await serve(() => 'secure', { tls: { cert, key } }));
  expect(await read({ ca: Buffer.from(ca) })).toBe('secure');
  expect(await read({ rejectUnauthorized: false })).toBe('secure');
  await expect(read()).rejects.toMatchObject({ code: 'FETCH', message: expect.stringMatching(/certificate/) });
});

test('a client certificate is presented', async () => {
  const read = readerOf(await serve(() => 'mutual', { tls: { ca, cert, key, requestCert: true } }));
  expect(await read({ ca, cert, key })).toBe('mutual');
  await expect(read({ ca })).rejects.toMatchObject({ code: 'FETCH' });
});

test('a given dispatcher is used, and stays open', async () => {
  const dispatcher = new Agent({ connect: { ca } });
  onTestFinished(() => dispatcher.close());
  const read = readerOf(await serve(() => 'mine', { tls: { cert, key } }));
  expect(await read({ dispatcher })).toBe('mine');
  await read.close();
  expect(dispatcher.closed).toBe(false);
});

test('the proxy variables are honoured, with TLS options', async () => {
  const site = await serve(() => 'proxied', { tls: { cert, key } });
  const proxy = await serve();
  const tunnels = [];
  proxy.server.on('connect', (request, socket) => {
    tunnels.push(request.url);
    const upstream = connect(site.port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    for (const end of [socket, upstream]) end.on('error', () => {});
    socket.pipe(upstream).pipe(socket);
  });
  vi.stubEnv('https_proxy', proxy.url);
  vi.stubEnv('no_proxy', '');
  expect(await readerOf(site)({ ca })).toBe('proxied');
  vi.stubEnv('no_proxy', '127.0.0.1');
  expect(await readerOf(site)({ ca })).toBe('proxied');
  expect(tunnels).toEqual([`127.0.0.1:${site.port}`]);
});
