import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { describeInChromium } from '../support/chromium.js';
import { inTurn, serve } from '../support/server.js';

const CORS = { headers: { 'access-control-allow-origin': '*' } };

describeInChromium('fetching in a browser', (newPage) => {
  /** Opens an app on one server, with an engine of the given options. */
  async function open(options, routes) {
    const entryPoints = [fileURLToPath(new URL('../../src/browser.ts', import.meta.url))];
    const { outputFiles } = await build({ entryPoints, bundle: true, globalName: 'stowlit', write: false });
    const app = await serve({
      '/app/': { headers: { 'content-type': 'text/html' }, body: '<title>App</title>' },
      ...routes,
    });
    const page = await newPage();
    await page.goto(`${app.url}/app/`);
    await page.addScriptTag({ content: outputFiles[0].text });
    await page.evaluate(`window.engine = new stowlit.Engine(new stowlit.HttpCachier(${JSON.stringify(options)})); 0`);
    return (name) => page.evaluate(`engine.render('${name}', {}).catch((error) => error.code)`);
  }

  test('revalidates across origins with no preflight, and renders when the CDN is gone', async () => {
    const first = { body: 'kept', headers: { etag: '"1"', 'cache-control': 'no-cache' } };
    const cdn = await serve({ '/a.html': inTurn(first, { status: 304 }) }, CORS);
    const render = await open({ partialsURL: cdn.url });
    expect([await render('a'), await render('a')]).toEqual(['kept', 'kept']);
    expect(cdn.requests.map(({ method, headers }) => [method, headers['if-none-match']])).toEqual([
      ['GET', undefined],
      ['GET', '"1"'],
    ]);
    await cdn.stop();
    expect([await render('a'), await render('b')]).toEqual(['kept', 'FETCH']);
  });

  test('a base may be relative, and a redirect must stay under it', async () => {
    const other = await serve({ '/b.html': 'other' }, CORS);
    const render = await open(
      { partialsURL: 'views', readFetchRequestOptions: { headers: { 'x-token': 'secret' } } },
      {
        '/app/views/a.html': Buffer.from('\uFEFFhéllo ${ 2 }', 'utf16le'),
        '/app/views/moved.html': { status: 302, headers: { location: 'a.html' } },
        '/app/views/away.html': { status: 302, headers: { location: `${other.url}/b.html` } },
      },
    );
    expect([await render('moved'), await render('away'), await render('none')]).toEqual([
      'héllo 2',
      'FORBIDDEN',
      'NOT_FOUND',
    ]);
    expect(JSON.stringify(other.requests)).not.toContain('x-token');
  });
});
