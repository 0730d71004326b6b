import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { HttpClient } from '../../src/cachiers/http/client.ts';
import { checkIntegrity } from '../../src/cachiers/http/integrity.ts';
import { nodeTransport } from '../../src/cachiers/http/node-transport.ts';
import { TemplateOpts } from '../../src/options/index.ts';
import { inTurn, serve } from '../support/server.js';

const silent = () => {};
const hangUp = (request) => void request.socket.destroy();
const redirect = (location, status = 302) => ({ status, headers: { location } });
const stale = (body, more = '') => ({ body, headers: { 'cache-control': `max-age=0${more}`, etag: `"${body}"` } });
const digest = (algorithm, bytes) => `${algorithm}-${createHash(algorithm).update(bytes).digest('base64')}`;

describe.each([
  ['undici', nodeTransport],
  ['fetch', undefined],
])('through %s', (_, transport) => {
  async function setUp(route, defaults) {
    const site = await serve({ '/views/a.html': route });
    const client = new HttpClient(transport);
    onTestFinished(() => client.close());
    const log = { warn: vi.fn() };
    const url = `${site.url}/views/a.html`;
    const optionsWith = (more) => new TemplateOpts({ partialsURL: `${site.url}/views`, ...defaults, ...more });
    const get = ({ options, ...more } = {}) =>
      client.get({ url, name: 'a.html', log, options: optionsWith(options), ...more });
    const post = (content, options) => client.post({ url, content, options: optionsWith(options) });
    return { site, client, log, url, get, post };
  }

  test('decodes by the declared charset, after decompressing', async () => {
    const headers = { 'content-type': 'text/html; Charset="windows-1252"', 'content-encoding': 'gzip' };
    const { get, url } = await setUp({ headers, body: gzipSync(Buffer.from([0x35, 0x80])) });
    expect(await get()).toMatchObject({ url, content: '5€' });
  });

  test.each([
    ['etag', '"v1"', 'if-none-match'],
    ['last-modified', 'Tue, 01 Jan 2019 00:00:00 GMT', 'if-modified-since'],
  ])('revalidates by %s', async (header, value, condition) => {
    const first = { body: 'one', headers: { [header]: value, 'cache-control': 'no-cache' } };
    const { get, site } = await setUp(inTurn(first, { status: 304, headers: { 'cache-control': 'max-age=600' } }));
    const renewed = await get({ kept: JSON.parse(JSON.stringify(await get())) });
    expect(renewed.content).toBe('one');
    expect(renewed.freshUntil).toBeGreaterThan(Date.now());
    expect(site.requests.map(({ headers }) => headers[condition])).toEqual([undefined, value]);
  });

  test.each([404, 410])('%i is a miss, with a kept copy too', async (status) => {
    const { get } = await setUp(inTurn(stale('one'), { status }));
    expect(await get({ kept: await get() })).toBeUndefined();
  });

  test.each([206, 304, 401, 403])('%i fails at once', async (status) => {
    const { get, site, url } = await setUp({ status, body: 'An error page' });
    await expect(get()).rejects.toMatchObject({ code: 'FETCH', message: `${url} answered with status ${status}.` });
    expect(site.requests).toHaveLength(1);
  });

  describe('retries', () => {
    test('twice, and no more', async () => {
      const { get, site } = await setUp(inTurn(hangUp, { status: 429 }, 'third', { status: 503 }));
      expect((await get()).content).toBe('third');
      await expect(get()).rejects.toMatchObject({ code: 'FETCH' });
      expect(site.requests).toHaveLength(6);
    });

    test('after Retry-After, unless that is past the timeout', async () => {
      const busy = (wait) => ({ status: 503, headers: { 'retry-after': wait } });
      const { get, site } = await setUp(inTurn(busy('1'), 'now', busy(new Date(Date.now() + 600_000).toUTCString())));
      await get();
      expect(site.requests[1].at - site.requests[0].at).toBeGreaterThan(990);
      await expect(get()).rejects.toMatchObject({ code: 'FETCH' });
      expect(site.requests).toHaveLength(3);
    });
  });

  describe('bad bodies', () => {
    test('one that inflates past the limit', async () => {
      const { get } = await setUp({ headers: { 'content-encoding': 'gzip' }, body: gzipSync(Buffer.alloc(1001, 'a')) });
      await expect(get({ options: { maxTemplateSize: 1000 } })).rejects.toMatchObject({ code: 'LIMIT' });
      expect((await get({ options: { maxTemplateSize: 1001 } })).content).toHaveLength(1001);
    });

    test.each([{}, { 'content-length': 100 }])('one that is cut off, with %j', async (headers) => {
      const { get } = await setUp(
        (request, response) => void response.writeHead(200, headers).write('half', () => hangUp(request)),
      );
      await expect(get()).rejects.toMatchObject({ code: 'FETCH' });
    });

    test.each([silent, (_request, response) => void response.write('half')])('one that never ends', async (route) => {
      const { get, url } = await setUp(route, { timeout: 200 });
      await expect(get()).rejects.toMatchObject({ code: 'TIMEOUT', message: expect.stringContaining(url) });
    });
  });

  describe('with a kept copy', () => {
    test('a failing origin is retried for the first read only, and is used again once it is back', async () => {
      const { get, site, log } = await setUp(inTurn(stale('one'), { status: 500 }));
      const kept = await get();
      expect(await get({ kept })).toBe(kept);
      expect(await get({ kept })).toBe(kept);
      await expect.poll(() => site.requests.length).toBe(5);
      expect(log.warn.mock.calls[0][0]).toMatch(/kept copy.*500/);
      site.routes['/views/a.html'] = 'two';
      await expect.poll(async () => (await get({ kept })).content).toBe('two');
    });

    test('an origin that is gone or silent is no failure', async () => {
      const { get, site } = await setUp(inTurn(stale('one'), silent));
      const kept = await get();
      expect(await get({ kept, options: { timeout: 300 } })).toBe(kept);
      await site.stop();
      expect(await get({ kept })).toBe(kept);
    });

    test('an origin that asked for quiet gets it', async () => {
      const { get, site } = await setUp(inTurn(stale('one'), { status: 429, headers: { 'retry-after': '20' } }));
      const kept = await get();
      for (let round = 0; round < 3; round++) expect(await get({ kept })).toBe(kept);
      expect(site.requests).toHaveLength(2);
    });

    test('an answer that came too late serves the next read', async () => {
      const slow = {};
      slow.promise = new Promise((resolve) => Object.assign(slow, { resolve }));
      const { get } = await setUp(inTurn(stale('one'), () => slow.promise, silent));
      const kept = await get();
      expect(await get({ kept })).toBe(kept);
      slow.resolve('two');
      await expect.poll(async () => (await get({ kept })).content, { timeout: 10_000 }).toBe('two');
    });

    test.each([
      [', must-revalidate', 500],
      [', no-store', 500],
      [', stale-if-error=0', 500],
      ['', 403],
    ])('"max-age=0%s" does not hide a %i', async (directive, status) => {
      const { get } = await setUp(inTurn(stale('one', directive), { status }));
      await expect(get({ kept: await get() })).rejects.toMatchObject({ code: 'FETCH' });
    });

    test('closing ends the revalidation', async () => {
      const { get, site, client, log } = await setUp(inTurn(stale('one'), silent));
      const kept = await get();
      const pending = get({ kept });
      await expect.poll(() => site.requests.length).toBe(2);
      await client.close();
      expect(await pending).toBe(kept);
      expect(log.warn.mock.calls[0][0]).toMatch(/closed/);
    });
  });

  describe('where requests go', () => {
    const secret = { readFetchRequestOptions: { headers: { 'X-Token': 'secret' } } };

    test('a redirect is followed only under the bases', async () => {
      const other = await serve({ '/b.html': 'elsewhere' });
      const { get } = await setUp(redirect(`${other.url}/b.html`), secret);
      await expect(get({ trusted: true })).rejects.toMatchObject({ code: 'FORBIDDEN' });
      expect(other.requests).toEqual([]);
      expect((await get({ options: { allowedURLs: [other.url] } })).content).toBe('elsewhere');
      expect(other.requests[0].headers['x-token']).toBe('secret');
    });

    test('a loop of redirects ends', async () => {
      const { get } = await setUp(redirect('a.html', 308));
      await expect(get()).rejects.toMatchObject({ code: 'FETCH', message: expect.stringMatching(/redirects/) });
    });

    test('another URL must be trusted, and gets no headers', async () => {
      const other = await serve({ '/b.html': 'elsewhere' });
      const { get } = await setUp('', secret);
      const url = `${other.url}/b.html`;
      await expect(get({ url })).rejects.toMatchObject({ code: 'FORBIDDEN' });
      expect((await get({ url, trusted: true })).content).toBe('elsewhere');
      expect(other.requests.map(({ headers }) => headers['x-token'])).toEqual([undefined]);
    });

    test('a password in the base URL is sent as a header', async () => {
      const { get, site } = await setUp('private');
      const copy = await get({ options: { partialsURL: site.url.replace('//', '//me:p%40ss@') } });
      expect(site.requests[0].headers.authorization).toBe(`Basic ${btoa('me:p@ss')}`);
      expect(JSON.stringify(copy)).not.toContain('me:');
    });
  });

  describe('integrity', () => {
    test('a template that differs or is unlisted is refused, and a context is not checked', async () => {
      const { get } = await setUp('text');
      const listing = (integrity, more) => get({ options: { integrity }, ...more });
      expect((await listing({ 'a.html': digest('sha384', 'text') }, { name: 'a.html?v=2' })).content).toBe('text');
      await expect(listing({ 'a.html': digest('sha256', 'other') })).rejects.toMatchObject({ code: 'INTEGRITY' });
      await expect(listing({}, { name: 'constructor' })).rejects.toMatchObject({ code: 'INTEGRITY' });
      expect((await listing({}, { name: undefined })).content).toBe('text');
    });

    test('the digest of a file with a BOM holds for its stored copy, until that is changed', async () => {
      const bytes = Buffer.from('\uFEFFtéxt', 'utf16le');
      const options = { integrity: { 'a.html': digest('sha256', bytes) } };
      const { get } = await setUp(bytes, options);
      const copy = JSON.parse(JSON.stringify(await get()));
      await expect(checkIntegrity(copy, 'a.html', options)).resolves.toBeUndefined();
      await expect(checkIntegrity({ ...copy, content: 'x' }, 'a.html', options)).rejects.toMatchObject({
        code: 'INTEGRITY',
      });
    });

    test('a kept copy of an earlier version is neither confirmed nor fallen back on', async () => {
      const { get, site } = await setUp(inTurn(stale('one'), { status: 500 }));
      const options = { integrity: { 'a.html': digest('sha256', 'two') } };
      await expect(get({ kept: await get(), options })).rejects.toMatchObject({ code: 'FETCH' });
      expect(site.requests[1].headers['if-none-match']).toBeUndefined();
    });
  });

  describe('writes', () => {
    test('are posted with their own options, and finish before a close does', async () => {
      const { post, site, client } = await setUp({ status: 201 });
      const writing = post('é ${x}', { writeFetchRequestOptions: { headers: { 'x-token': 'w' } } });
      await client.close();
      expect(site.requests).toMatchObject([{ method: 'POST', body: 'é ${x}', headers: { 'x-token': 'w' } }]);
      await writing;
    });

    test.each([{ status: 503 }, { status: 404 }, hangUp, redirect('login')])(
      'fail after one try: %j',
      async (route) => {
        const { post, site } = await setUp(route);
        await expect(post('text')).rejects.toMatchObject({ code: 'FETCH' });
        expect(site.requests).toHaveLength(1);
      },
    );
  });
});
