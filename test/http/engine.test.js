import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Engine, HttpCachier } from '../../src/index.ts';
import { inTurn, makeCertificates, serve } from '../support/server.js';

const cached = (body, control, more) => ({ body, headers: { 'cache-control': control, ...more } });
const failsWith = (promise, code) => expect(promise).rejects.toMatchObject({ code });

async function setUp(routes, options, serving) {
  const site = await serve(routes, serving);
  const log = { warn: vi.fn() };
  const engine = Engine.create(new HttpCachier({ partialsURL: site.url, ...options }, undefined, undefined, log));
  onTestFinished(() => engine.close());
  return { site, engine, log, paths: () => site.requests.map(({ url }) => url) };
}

describe('reading', () => {
  test('pages, partials, queries and the context come from their own bases', async () => {
    const site = await serve({
      '/pages/home.html': '${ title } ${ include`shop/row ${ new URLSearchParams({ page: 2 }) }` }',
      '/parts/shop/row.html': (request) => `\${ include\`./cell\` } ${request.url}`,
      '/parts/shop/cell.html': 'cell',
      '/data/context.json': '{ "title": "Shop" }',
    });
    const bases = {
      templateURL: `${site.url}/pages`,
      partialsURL: `${site.url}/parts/`,
      contextURL: `${site.url}/data`,
    };
    const engine = Engine.create(new HttpCachier(bases));
    onTestFinished(() => engine.close());
    expect(await engine.render('home')).toBe('Shop cell /parts/shop/row.html?page=2');
  });

  test('over HTTPS with a private CA', async () => {
    const { ca, ...tls } = makeCertificates();
    const { engine } = await setUp({ '/a.html': 'secure' }, { readFetchRequestOptions: { ca } }, { tls });
    expect(await engine.render('a', {})).toBe('secure');
  });

  test('50 cold renders of 20 partials make 20 requests, all in flight together, and a warm one makes none', async () => {
    const names = Array.from({ length: 20 }, (_, index) => `p${index}`);
    const held = [];
    const { engine, site } = await setUp((request, response) => {
      held.push(() => response.end(request.url));
      if (held.length === names.length) for (const answer of held) answer();
    });
    const render = await engine.compile(names.map((name) => `\${ await include\`${name}\` }`).join(''));
    const pages = await Promise.all(Array.from({ length: 50 }, () => render({})));
    expect(new Set([...pages, await render({})])).toEqual(new Set([names.map((name) => `/${name}.html`).join('')]));
    expect(site.requests).toHaveLength(20);
  });

  test('a write is a POST of the source', async () => {
    const { engine, site } = await setUp(() => ({ status: 204 }));
    await engine.register([{ name: 'shop/row', content: '<b>${ x }</b>' }], false, true);
    expect(site.requests).toMatchObject([{ method: 'POST', url: '/shop/row.html', body: '<b>${ x }</b>' }]);
  });

  test.each(['', 'await engine.close();'])('the process ends by itself after `%s`', async (ending) => {
    const site = await serve({ '/a.html': 'done' });
    site.server.keepAliveTimeout = 600_000;
    const script = `
      import { Engine, HttpCachier } from 'stowlit';
      const engine = Engine.create(new HttpCachier({ partialsURL: '${site.url}', timeout: 600000 }));
      console.log(await engine.render('a', {})); ${ending}`;
    const run = promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], { timeout: 20_000 });
    expect(await run).toEqual({ stdout: 'done\n', stderr: '' });
  });
});

describe('caching', () => {
  test('no-cache, then a 304 with max-age: three renders make two requests', async () => {
    const confirmed = { status: 304, headers: { 'cache-control': 'max-age=60' } };
    const { engine, site } = await setUp({ '/a.html': inTurn(cached('text', 'no-cache', { etag: '"1"' }), confirmed) });
    for (let round = 0; round < 3; round++) expect(await engine.render('a', {})).toBe('text');
    expect(site.requests).toHaveLength(2);
    expect(engine.stats().compiles).toBe(1);
  });

  test.each(['no-cache', 'no-store'])('%s is asked for once in each render', async (control) => {
    const { engine } = await setUp({ '/a.html': inTurn(cached('1', control), cached('2', control), '3') });
    const render = await engine.compile('${ await include`a` }${ await include`a` }${ await include(it.name) }');
    expect([await render({ name: 'a' }), await render({ name: 'a' })]).toEqual(['111', '222']);
  });

  test('a nested partial is renewed when maxAge runs out', async () => {
    const routes = { '/a.html': cached('${ include`b` }', 'max-age=600'), '/b.html': inTurn('old', 'new') };
    const { engine, paths } = await setUp(routes, { maxAge: 50 });
    expect(await engine.render('a', {})).toBe('old');
    await expect.poll(() => engine.render('a', {})).toBe('new');
    expect(paths().filter((path) => path === '/a.html')).toHaveLength(1);
  });

  test('stale-while-revalidate renders at once, and renews in the background', async () => {
    const held = [];
    const hold = (_request, response) => void held.push(response);
    const { engine } = await setUp({ '/a.html': inTurn(cached('old', 'max-age=0, stale-while-revalidate=600'), hold) });
    for (let round = 0; round < 4; round++) expect(await engine.render('a', {})).toBe('old');
    await expect.poll(() => held.length).toBe(1);
    held[0].end('new');
    await expect.poll(() => engine.render('a', {})).toBe('new');
  });

  test('renders go on while the origin is down, and a 404 then drops the copy', async () => {
    const routes = { '/a.html': cached('${ include`b` }', 'no-cache'), '/b.html': cached('kept', 'no-cache') };
    const { engine, site, log } = await setUp(routes);
    await engine.render('a', {});
    await site.stop();
    expect([await engine.render('a', {}), await engine.render('a', {})]).toEqual(['kept', 'kept']);
    expect(log.warn).toHaveBeenCalled();
    delete routes['/b.html'];
    await site.start();
    await expect.poll(() => engine.render('a', {}).catch(({ code }) => code), { timeout: 10_000 }).toBe('NOT_FOUND');
    routes['/b.html'] = { status: 500 };
    await failsWith(engine.render('a', {}), 'FETCH');
  });

  test('a silent origin does not time out a deeply nested page that is kept', async () => {
    const level = ({ url }) => cached(url === '/6.html' ? 'end' : `\${ include\`${Number(url[1]) + 1}\` }`, 'no-cache');
    const { engine, site } = await setUp(level, { timeout: 1500 });
    await engine.render('1', {}, { timeout: 0 });
    site.routes = () => {};
    expect(await engine.render('1', {})).toBe('end');
  });
});

describe('faults', () => {
  test.each([
    ['LIMIT', { headers: { 'content-encoding': 'gzip' }, body: gzipSync(Buffer.alloc(9 << 20, 'a')) }],
    ['FETCH', (request, response) => void response.write('half', () => request.socket.destroy())],
    ['FETCH', { status: 500, body: '${ globalThis.compiledAnErrorPage = true }' }],
    ['ENCODING', Buffer.from([0x61, 0xe9, 0x62])],
    ['NOT_FOUND', { status: 410 }],
  ])('%s is not remembered', async (code, route) => {
    const { engine, site } = await setUp({ '/a.html': route });
    await failsWith(engine.renderString('${ include`a` }', {}), code);
    site.routes['/a.html'] = 'mended';
    expect(await engine.renderString('${ include`a` }', {})).toBe('mended');
  });

  test('a server that never answers times out', async () => {
    const { engine, site } = await setUp(() => {});
    await failsWith(engine.render('a', {}, { timeout: 200 }), 'TIMEOUT');
    site.routes = () => 'mended';
    expect(await engine.render('a', {})).toBe('mended');
  });

  test('a server that answers every path with the same page ends in a short error', async () => {
    const { engine } = await setUp(() => '${ include`absent` }');
    const error = await engine.render('a', {}).catch((thrown) => thrown);
    expect(error.code).toBe('LIMIT');
    expect(error.includedFrom.length).toBeLessThan(15);
  });

  test('neither data nor a redirect leads to another server, but the author can', async () => {
    const other = await serve({ '/b.html': 'other' });
    const url = `${other.url}/b.html`;
    const { engine } = await setUp({ '/a.html': { status: 302, headers: { location: url } } });
    const byData = () =>
      Promise.all([
        failsWith(engine.renderString('${ include(it.url) }', { url }), 'FORBIDDEN'),
        failsWith(engine.renderString('${ layout(it.url) }', { url }), 'FORBIDDEN'),
        failsWith(engine.render(url, {}), 'FORBIDDEN'),
      ]);
    await byData();
    await failsWith(engine.render('a', {}), 'FORBIDDEN');
    expect(other.requests).toEqual([]);
    expect(await engine.renderString(`\${ include\`${url}\` }`, {})).toBe('other');
    expect(await engine.render(new URL(url), {})).toBe('other');
    await byData();
  });

  test('integrity holds for pages and partials, in memory too', async () => {
    const page = '${ include(it.part) }';
    const digest = (text) => `sha256-${createHash('sha256').update(text).digest('base64')}`;
    const integrity = { 'a.html': digest(page), 'good.html': digest('good'), 'changed.html': digest('before') };
    const routes = { '/a.html': page, '/good.html': 'good', '/changed.html': 'after', '/unlisted.html': '' };
    const { engine } = await setUp(routes, { integrity });
    expect(await engine.render('a', { part: 'good' })).toBe('good');
    for (const part of ['changed', 'unlisted']) await failsWith(engine.render('a', { part }), 'INTEGRITY');
    await failsWith(engine.render('good', {}, { integrity: {} }), 'INTEGRITY');
  });
});
