import 'fake-indexeddb/auto';
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { Engine, IndexedDBCachier, LevelCachier, RedisCachier } from '../../src/index.ts';
import { revive } from '../support/forms.js';
import { scratchFolder } from '../support/programs.js';
import { redisMissing, startRedis } from '../support/redis.js';
import { makeCertificates, serve } from '../support/server.js';
import { makeSite } from '../support/site.js';

const PAGE = '[${await include`nav`}]';
const NAV = 'nav ${it.n}';

/** Renders in a new process, in a folder with no packages. */
async function inProcess(renderer, extension, ...call) {
  const cwd = scratchFolder();
  const reviving = `new Function('return ' + ${JSON.stringify(`${renderer}`)})()`;
  writeFileSync(join(cwd, `main.${extension}`), `${reviving}(...${JSON.stringify(call)}).then(console.log)`);
  return (await promisify(execFile)(process.execPath, [`main.${extension}`], { cwd, env: {} })).stdout.trim();
}

function inWorker(renderer, _, data) {
  const code = `const { workerData: [text, data], parentPort } = require('node:worker_threads');
    new Function('return ' + text)()(data).then((page) => parentPort.postMessage(page));`;
  const worker = new Worker(code, { eval: true, workerData: [`${renderer}`, data] });
  onTestFinished(() => worker.terminate());
  return new Promise((resolve, reject) => worker.on('message', resolve).on('error', reject));
}

const locations = {
  URL: async () => new Engine({ partialsURL: (await serve({ '/nav.html': NAV })).url }),
  folder: async () => makeSite({ 'views/partials/nav.html': NAV }).engine({ watchPaths: true }),
  async LevelDB() {
    const options = { dbLocName: scratchFolder() };
    const writer = new LevelCachier(options);
    await writer.register([{ name: 'nav', content: NAV }], false, true);
    await writer.close();
    return new Engine(new LevelCachier(options));
  },
};

const places = { mjs: inProcess, cjs: inProcess, worker: inWorker };

test.each(Object.keys(locations).flatMap((location) => Object.keys(places).map((place) => [location, place])))(
  'reads from its %s in %s',
  async (location, place) => {
    const engine = await locations[location]();
    const renderer = await engine.compile(PAGE);
    await engine.close();
    expect(await places[place](renderer, place, { n: 1 })).toBe('[nav 1]');
  },
);

test('reads from IndexedDB, and sees a later write', async () => {
  const options = { dbLocName: 'serialized' };
  const render = revive(await new Engine(new IndexedDBCachier(options)).compile(PAGE));
  const writer = new IndexedDBCachier(options);
  onTestFinished(() => Promise.all([writer.close(), render.close()]));
  await expect(render({})).rejects.toMatchObject({ code: 'NOT_FOUND', line: 1 });
  await writer.register([{ name: 'nav', content: NAV }], false, true);
  expect(await render({ n: 1 })).toBe('[nav 1]');
  await writer.register([{ name: 'nav', content: 'new' }], false, true);
  await expect.poll(() => render({})).toBe('[new]');
});

test.skipIf(redisMissing)('reads from Redis, and lets its process end', async () => {
  const redis = await startRedis();
  const engine = new Engine(new RedisCachier({ url: redis.url }));
  onTestFinished(() => engine.close().then(redis.remove));
  await engine.register([{ name: 'nav', content: NAV }], false, true);
  const renderer = await new Engine(new RedisCachier({ url: redis.url })).compile(PAGE);
  expect(await inProcess(renderer, 'cjs', { n: 1 })).toBe('[nav 1]');
});

test('carries what a partial that has yet to be read may use', async () => {
  const site = await serve({ '/nav.html': '${include`label`}${twice(2)}' });
  const engine = new Engine({ partialsURL: site.url, partials: { label: 'label' } });
  engine.registerHelper(function twice(n) {
    return n * 2;
  });
  expect(await revive(await engine.compile(PAGE))({})).toBe('[label4]');
});

test.each(['read', 'none'])('carries a page that was read under policy %s, with what EJS pastes in', async (policy) => {
  const site = makeSite({
    'views/template.ejs': '<% var n = 1 %><% include shop/row %>',
    'views/shop/row.ejs': '<%= n %>',
  });
  const text = `${await site.engine({ defaultExtension: 'ejs', renderTimePolicy: policy }).compile(true)}`;
  for (const name of site.files()) site.write(name, 'changed');
  expect(await revive(text)({})).toBe('1');
});

test('does not read again what it carries, and lets render options move it', async () => {
  const site = await serve({ '/a/nav.html': 'a', '/b/nav.html': 'b' });
  const renderer = await new Engine({ partialsURL: `${site.url}/a` }).compile(PAGE);
  await renderer({});
  const render = revive(renderer);
  expect([await render({}), await render({}, { partialsURL: `${site.url}/b` }), await render({})]).toEqual([
    '[a]',
    '[b]',
    '[a]',
  ]);
  expect(site.requests.map(({ url }) => url)).toEqual(['/a/nav.html', '/b/nav.html']);
});

test('reads a page that was left for render time', async () => {
  const site = await serve({ '/template.html': 'page ${n}', '/context.json': '{"n":7}' });
  const render = revive(await new Engine().compile());
  expect(await render(null, { templateURL: site.url, contextURL: site.url })).toBe('page 7');
});

test('keeps what it reads in a sharedStore, as data that other renderers use', async () => {
  const site = await serve({ '/a/nav.html': 'a', '/b/nav.html': 'b' });
  const at = async (folder, page) => revive(await new Engine({ partialsURL: `${site.url}/${folder}` }).compile(page));
  const [first, second, elsewhere] = [await at('a', PAGE), await at('a', '${include`nav`}!'), await at('b', PAGE)];
  const render = (renderer, store) => renderer({}, null, null, null, store);
  const store = {};
  expect([await render(first, store), await render(first, store), await render(second, store)]).toEqual([
    '[a]',
    '[a]',
    'a!',
  ]);
  expect(await render(second, JSON.parse(JSON.stringify(store)))).toBe('a!');
  expect(site.requests).toHaveLength(1);
  expect(await render(elsewhere, store)).toBe('[b]');
  expect(await render(first, Object.freeze({}))).toBe('[a]');
  expect(site.requests).toHaveLength(3);
  await expect(render(first, 'store')).rejects.toMatchObject({ code: 'OPTION' });
});

test('keeps two folders apart in one sharedStore', async () => {
  const store = new Map();
  for (const text of ['one', 'two']) {
    const site = makeSite({ 'views/partials/nav.html': text });
    const renderer = await site.engine().compile(PAGE);
    expect(await revive(renderer)({}, null, null, null, store)).toBe(`[${text}]`);
    site.write('views/partials/nav.html', 'not read');
    expect(await revive(renderer)({}, null, null, null, store)).toBe(`[${text}]`);
  }
});

test('follows a render option that names another folder', async () => {
  const [home, other] = ['home', 'other'].map((text) => makeSite({ 'views/partials/nav.html': text }));
  const renderer = await home.engine().compile(PAGE);
  await renderer({});
  const render = revive(renderer);
  expect(await render({}, { relativeTo: other.path('.') })).toBe('[other]');
  expect(await render({})).toBe('[home]');
});

test('gives source to the read formatter, and code to the write formatter', async () => {
  const site = makeSite({ 'views/partials/nav.html': 'nav' });
  const options = { renderTimePolicy: 'read-write', outputPath: 'out' };
  const render = revive(await site.engine(options, (text) => `(${text})`).compile(PAGE));
  expect(await render({})).toBe('[(nav)]');
  const written = [];
  const note = (code) => written.push(code) && code;
  expect(await render({}, null, (text) => text.toUpperCase(), note)).toBe('[NAV]');
  expect(written).toEqual([expect.stringContaining('"NAV"')]);
});

test('holds no secret, and takes them as render options', async () => {
  const { ca, cert, key } = makeCertificates();
  const site = await serve({ '/nav.html': NAV }, { tls: { cert, key } });
  const withPassword = site.url.replace('//', '//user:hunter2@');
  const request = { headers: { authorization: 'Bearer hunter2' }, ca, cert, key };
  const options = {
    partialsURL: withPassword,
    contextURL: withPassword,
    allowedURLs: [withPassword],
    readFetchRequestOptions: request,
    writeFetchRequestOptions: request,
  };
  const renderer = await new Engine(options).compile(PAGE);
  const others = [
    await new Engine({ ...options, renderTimePolicy: 'none' }).compile(PAGE),
    await new Engine(new RedisCachier({ url: 'redis://:hunter2@127.0.0.1:1' })).compile(PAGE),
  ];
  for (const each of [renderer, ...others]) expect(`${each}`).not.toMatch(/hunter2|BEGIN [A-Z]/);
  expect(`${renderer}`).not.toContain(process.cwd());
  const given = { readFetchRequestOptions: { ca, headers: { authorization: 'Bearer later' } } };
  expect(await revive(renderer)({ n: 1 }, given)).toBe('[nav 1]');
  expect(await inProcess(renderer, 'mjs', { n: 2 }, given)).toBe('[nav 2]');
  expect(site.requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer later', 'Bearer later']);
});
