import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Engine, LevelCachier, RedisCachier } from '../../src/index.ts';
import { redisMissing, startRedis } from '../support/redis.js';
import { serve } from '../support/server.js';
import { printed, project } from './run.js';

const SITE = {
  'v/home.html': '${n}${include`nav shop/row`}',
  'v/context.json': '{"n":1}',
  'v/shop/row.html': Buffer.from('\uFEFFé', 'utf16le'),
  'v/partials/nav.html': '|',
};

function engineOn(cachier) {
  onTestFinished(() => cachier.close());
  return Engine.create(cachier);
}

test('to a LevelDB folder, also a second time and inside the templates', async () => {
  const { root, run } = project(SITE);
  for (const _ of ['first', 'second']) expect(await run('push v --to v/db')).toEqual(printed('Pushed 4 files.\n'));
  expect(await engineOn(new LevelCachier({ dbLocName: join(root, 'v/db') })).render('home')).toBe('1|é');
});

test.skipIf(redisMissing)('to Redis, where a running server sees it', async () => {
  const redis = await startRedis();
  onTestFinished(() => redis.remove());
  const engine = engineOn(new RedisCachier({ url: redis.url, prefix: 'site:' }));
  await engine.register([{ name: 'home', content: 'old' }], false, true);
  expect(await engine.render('home')).toBe('old');
  const { run } = project({ ...SITE, 'c.mjs': 'export default { prefix: "site:" };' });
  expect(await run(`push v --to ${redis.path} --config c.mjs`)).toEqual(printed('Pushed 4 files.\n'));
  await expect.poll(() => engine.render('home'), { timeout: 10_000 }).toBe('1|é');
  await redis.stop();
  expect(await run(`push v --to ${redis.url}`)).toMatchObject({ code: 1, stderr: expect.stringMatching(/^STORE/) });
});

test('to an HTTP server, as one POST for each file', async () => {
  const { requests, port } = await serve(() => ({ status: 204 }));
  expect(await project(SITE).run(`push v --to http://127.0.0.1:${port}/views`)).toEqual(printed('Pushed 4 files.\n'));
  expect(Object.fromEntries(requests.map(({ method, url, body }) => [`${method} ${url}`, body]))).toEqual({
    'POST /views/home.html': SITE['v/home.html'],
    'POST /views/context.json': '{"n":1}',
    'POST /views/shop/row.html': 'é',
    'POST /views/nav.html': '|',
  });
});

test('a server that refuses is an error', async () => {
  const { port } = await serve(() => ({ status: 403 }));
  const result = await project(SITE).run(`push v --to http://127.0.0.1:${port}/views`);
  expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(/^FETCH.*403/) });
});

test('includes that spell out partials/ still work in the store', async () => {
  const { root, run } = project({
    'v/blog/post.ejs': '<%- include("../partials/head") %>',
    'v/partials/head.ejs': 'head <%- include("./meta") %>',
    'v/partials/meta.ejs': 'meta',
  });
  expect((await run('push v --to db')).code).toBe(0);
  expect(await engineOn(new LevelCachier({ dbLocName: join(root, 'db') })).render('blog/post.ejs')).toBe('head meta');
});

test.each([
  ['a template does not compile', { 'v/bad.html': '${' }, /v\/bad\.html:1:\d+: SYNTAX/],
  ['a partial is missing', { 'v/bad.html': '${include`none`}' }, /v\/bad\.html:1:3: NOT_FOUND/],
  ['two files would get one name', { 'v/nav.html': '' }, /stored as nav\.html/],
  ['an include would break', { 'v/partials/up.html': '${include`../home`}' }, /Include it as "home"/],
])('pushes nothing when %s', async (_, files, message) => {
  const { root, run } = project({ ...SITE, ...files });
  expect(await run('push v --to db')).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
  expect(existsSync(join(root, 'db'))).toBe(false);
});
