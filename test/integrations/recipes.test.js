import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { get, listen, makeViews } from './site.js';

const manual = readFileSync(new URL('../../docs/frameworks.md', import.meta.url), 'utf8');
const source = (path) => fileURLToPath(new URL(`../../src/${path}.ts`, import.meta.url));

function locate(specifier) {
  const [name, entry] = specifier.split('/');
  if (name !== 'stowlit') return createRequire(import.meta.url).resolve(specifier);
  return source(entry ? `integrations/${entry}` : 'index');
}

/** The app that a section of the manual makes, without its last line, which takes a fixed port. */
async function appOf(heading, home) {
  const code = /```js\n([\s\S]*?)\n[^\n]*\n```/.exec(manual.split(`\n## ${heading}\n`)[1])[1];
  const file = join(makeViews({ 'home.html': home }).root, 'app.mjs');
  writeFileSync(
    file,
    `${code.replace(/from '(.+)'/g, (_, name) => `from ${JSON.stringify(locate(name))}`)}\nexport { app };`,
  );
  return (await import(file)).app;
}

const overHttp = (handlerOf) => async (app, path) => get((await listen(await handlerOf(app))) + path);

test.each([
  ['Express', ['/', '/stream'], overHttp((app) => app)],
  ['Express with no set-up', ['/'], overHttp((app) => app)],
  ['Fastify', ['/', '/stream'], overHttp(async (app) => (await app.ready()).routing)],
  ['hapi', ['/'], overHttp((app) => app.listener.listeners('request')[0])],
  ['Koa', ['/', '/stream'], overHttp((app) => app.callback())],
  [
    'Hono',
    ['/', '/stream'],
    async (app, path) => {
      const response = await app.request(path);
      return { status: response.status, type: response.headers.get('content-type'), text: await response.text() };
    },
  ],
])('the recipe for %s', async (heading, paths, request) => {
  const app = await appOf(heading, '<h1>${ title } é</h1>');
  const page = { status: 200, type: expect.stringMatching(/^text\/html; charset=utf-8$/i), text: '<h1>Hello é</h1>' };
  for (const path of paths) expect(await request(app, path)).toEqual(page);

  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const broken = await appOf(heading, '${ await Promise.resolve() }${ it.missing.name }');
  expect((await request(broken, '/')).status).toBe(500);
});
