import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { Engine, IndexedDBCachier } from '../../src/index.ts';
import { makeApp, manifest, REPOSITORY } from '../support/app.js';
import { describeInChromium } from '../support/chromium.js';
import { serve } from '../support/server.js';

const SCRIPT = readFileSync(join(REPOSITORY, manifest.unpkg), 'utf8');
const script = (body) => ({ headers: { 'content-type': 'text/javascript' }, body });
const document = (body, headers) => ({
  headers: { 'content-type': 'text/html; charset=utf-8', ...headers },
  body: `<!doctype html><link rel="icon" href="data:,">${body}`,
});

async function bundle(app, contents) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: app.root },
    bundle: true,
    format: 'esm',
    write: false,
  });
  return script(outputFiles[0].text);
}

describeInChromium('standing alone in a browser', (newPage) => {
  async function open(routes) {
    const site = await serve({ '/stowlit.js': script(SCRIPT), ...routes });
    const page = await newPage();
    await page.goto(site.url);
    return page;
  }

  test('the script sets one global, whose renderers serialize and read IndexedDB in a worker', async () => {
    const page = await open({
      '/': document('<script>before = Object.keys(window)</script><script src="stowlit.js"></script>'),
      '/worker.js': script(
        'onmessage = async ({ data }) => postMessage(await new Function("return " + data)()({ n: "<" }))',
      ),
    });
    expect(await page.evaluate('Object.keys(window).filter((name) => !before.includes(name))')).toEqual([
      'before',
      'stowlit',
    ]);
    expect(await page.evaluate('Object.keys(stowlit).sort()')).toEqual(
      Object.keys(await import('../../src/browser.ts')).sort(),
    );
    const rendered = await page.evaluate(`(async () => {
      await new stowlit.IndexedDBCachier().register([{ name: 'nav', content: 'nav \${n}' }], false, true);
      const renderers = [
        await new stowlit.Engine(new stowlit.DBCachier()).compile('[\${include\`nav\`}]'),
        await new stowlit.Engine().compile('\${n}'),
      ];
      return Promise.all(renderers.map((renderer) => new Promise((resolve) => {
        Object.assign(new Worker('worker.js'), { onmessage: ({ data }) => resolve(data) }).postMessage(String(renderer));
      })));
    })()`);
    expect(rendered).toEqual(['[nav &lt;]', '&lt;']);
    expect(page.problems).toEqual([]);
  });

  test('a renderer from the server runs in a script element, and reads from a URL and IndexedDB', async () => {
    const template = '<script></script><!-- é -->${include`nav`}${include`kept`}';
    const renderer = await new Engine(new IndexedDBCachier({ partialsURL: '/views' })).compile(template);
    const page = await open({
      '/': document(`<script src="stowlit.js"></script><script>render = ${renderer}</script>`),
      '/views/nav.html': 'nav ${n}',
    });
    await page.evaluate("new stowlit.IndexedDBCachier().register([{ name: 'kept', content: '!' }], false, true)");
    expect(await page.evaluate('render({ n: 1 })')).toBe('<script></script><!-- é -->nav 1!');
    expect(page.problems).toEqual([]);
  });

  test('stowlit/lite and the whole engine each open what the other has kept in IndexedDB', async () => {
    const cdn = await serve({ '/nav.html': { headers: { 'access-control-allow-origin': '*' }, body: '${n + 1}' } });
    const page = await open({
      '/': document('<script src="stowlit.js"></script><script type="module" src="app.js"></script>'),
      '/app.js': await bundle(makeApp(), "import * as lite from 'stowlit/lite'; window.lite = lite;"),
    });
    const render = (build, dbLocName) =>
      page.evaluate(`(async ({ Engine, IndexedDBCachier }) => {
        const options = { dbLocName: '${dbLocName}', partialsURL: '${cdn.url}', renderTimePolicy: 'read-write', maxAge: 0 };
        const engine = Engine.create(new IndexedDBCachier(options));
        const text = await engine.render('nav', { n: 1 });
        await engine.close();
        return [text, engine.stats().compiles];
      })(${build})`);
    expect([await render('lite', 'a'), await render('stowlit', 'b')]).toEqual(Array(2).fill(['2', 1]));
    await cdn.stop();
    await page.reload();
    expect([await render('stowlit', 'a'), await render('lite', 'b')]).toEqual(Array(2).fill(['2', 0]));
  });

  test('a service worker streams a response', async () => {
    const worker = `
      import { Engine, IndexedDBCachier } from 'stowlit';
      const engine = new Engine(new IndexedDBCachier({ partialsURL: '/views', renderTimePolicy: 'read-write' }));
      addEventListener('fetch', (event) => {
        const name = new URL(event.request.url).searchParams.get('name');
        const headers = { 'content-type': 'text/html' };
        if (name) event.respondWith(new Response(engine.stream('hello', { name }), { headers }));
      });`;
    const page = await open({
      '/': document(''),
      '/worker.js': await bundle(makeApp(), worker),
      '/views/hello.html': '<h1>Hello, ${name}</h1>',
    });
    await page.evaluate("navigator.serviceWorker.register('worker.js', { type: 'module' })");
    await expect
      .poll(() => page.evaluate('navigator.serviceWorker.ready.then(({ active }) => active.state)'))
      .toBe('activated');
    const response = await page.goto(`${page.url()}greet?name=<b>`);
    expect([response.fromServiceWorker(), await page.textContent('h1')]).toEqual([true, 'Hello, <b>']);
  });

  test('under a CSP with no unsafe-eval, precompiled templates render and compiling says why it cannot', async () => {
    const app = makeApp({ 'views/home.html': '<h1>${include`nav`}</h1>', 'views/partials/nav.html': '${name}' });
    await app.stowlit('build views --out out --minify');
    const program = `
      import { Engine } from 'stowlit';
      import { render } from './out/index.js';
      const refusal = ({ code, reason }) => code + ' ' + reason;
      const failures = [new Engine().compile('x'), new stowlit.Engine().compile('x')].map((each) => each.catch(refusal));
      document.title = (await Promise.all(failures)).join('|');
      document.body.innerHTML = await render('home', { name: '<b>' });`;
    const page = await open({
      '/': document('<body><script src="stowlit.js"></script><script type="module" src="app.js"></script>', {
        'content-security-policy': "script-src 'self'",
      }),
      '/app.js': await bundle(app, program),
    });
    expect(await page.textContent('h1')).toBe('<b>');
    expect((await page.title()).split('|')).toEqual(Array(2).fill(expect.stringMatching(/^NO_EVAL .*stowlit build/)));
  });

  test('the offline example renders after a reload with its CDN down', async () => {
    const env = { ...process.env, PORT: '0', CDN_PORT: '0' };
    const server = spawn(process.execPath, [join(REPOSITORY, 'examples/offline/server.js')], { env });
    onTestFinished(() => server.kill());
    const [url, cdn] = `${await once(server.stdout, 'data')}`.match(/http:\S+/g);
    const page = await newPage();
    // So that only IndexedDB can have the copies.
    const session = await page.context().newCDPSession(page);
    await session.send('Network.enable');
    await session.send('Network.setCacheDisabled', { cacheDisabled: true });
    await page.goto(url);
    expect(await page.textContent('h2')).toBe('Red lentil soup');
    await page.click('text=Stop the CDN');
    await page.waitForSelector('.light.down');
    await expect(fetch(cdn)).rejects.toThrow();
    await page.reload();
    await page.click('text=Pasta with peas & mint');
    await page.click('[aria-label=More]');
    await expect.poll(() => page.textContent('main li')).toBe('500 g short pasta');

    const stranger = await newPage();
    await stranger.goto(url);
    expect(await stranger.textContent('.failure')).toMatch(/^FETCH/);
  });
});
