import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import * as runtime from '../../src/runtime/public.ts';
import { makeApp, printed, REPOSITORY } from '../support/app.js';
import { serve } from '../support/server.js';

const NO_EVAL = '--disallow-code-generation-from-strings';

const FILES = {
  'views/context.json': '{"title":"Stored","icon":"star"}',
  'views/index.html': '${layout`base`}${block("title", title)}${include`shop/list`}${include(`icons/${icon}`)}',
  'views/shop/list.html': '${include`./row`}${include`../legacy.ejs`}${include`flag.lit`}',
  'views/shop/row.html': '[${price(250)} at ${shop}]',
  'views/legacy.ejs': '<% var n = 2 %><% include shop/pasted %><%- include("shop/called", { n: 3 }) %>',
  'views/shop/pasted.ejs': '(<%= n %>)',
  'views/shop/called.ejs': '(<%=: n | plus:1 %>)',
  'views/flag.lit': '$(title?){!}',
  'views/odd #1%.html': 'odd',
  'views/failing.html': 'one\n  ${it.no.such}',
  'views/partials/base.html': '<title>${slot("title")}</title>${slot()}',
  'views/partials/icons/star.html': '*',
  'config.mjs': `export default { globals: { shop: 'A&B' }, helpers: [function price(cents) { return html\`<b>\${cents / 100}</b>\`; }] };`,
};
const PAGE = '<title>Stored</title>[<b>2.5</b> at A&amp;B](2)(4)!*';

describe.each([
  ['esm', '', 'js'],
  ['esm', ' --minify', 'js'],
  ['cjs', '', 'cjs'],
  ['cjs', ' --minify', 'cjs'],
])('a build as %s%s', (format, flag, extension) => {
  test('renders and streams with no eval, and maps back to its templates', async () => {
    const app = makeApp({
      ...FILES,
      'main.mjs': `
        const { render, stream } = await import('./out/index.${extension}').then((module) => module.default ?? module);
        const failure = (rendering) => rendering.catch(({ code, file, line, column }) => [code, file, line, column].join(' ').trim());
        console.log([
          await render('index'),
          await new Response(stream('/index.html')).text(),
          await render('odd #1%'),
          await render('shop/row', {}, { globals: { shop: 'C' } }),
          await failure(render('failing', {})),
          await failure(render('gone')),
          await failure(render('../x')),
          await failure(render('index', {}, { escape: 'none' })),
          await render('failing', {}).catch((error) => error.cause.stack.split('\\n')[1]),
        ].join('\\n'));`,
    });
    const built = await app.stowlit(`build views --out out --config config.mjs --format ${format}${flag}`);
    expect(built).toEqual(printed('Built 11 templates into out.\n'));
    const { stdout, stderr } = await app.node(NO_EVAL, '--enable-source-maps', 'main.mjs');
    expect(stderr).toBe('');
    expect(stdout.trim().split('\n')).toEqual([
      PAGE,
      PAGE,
      'odd',
      '[<b>2.5</b> at C]',
      'RENDER views/failing.html 2 5',
      'NOT_FOUND',
      'FORBIDDEN',
      'OPTION',
      expect.stringContaining(`${app.path('views/failing.html')}:2:5`),
    ]);
    for (const name of app.files('out')) expect(app.read(`out/${name}`)).not.toContain(app.root);
    const map = new SourceMap(JSON.parse(app.read(`out/legacy.ejs.${extension}.map`)));
    expect(map.payload.sources).toContain('../views/shop/pasted.ejs');
  });
});

test('compiling with no eval points at the build', async () => {
  const app = makeApp({
    'main.mjs': `import { Engine } from 'stowlit';
      await new Engine().compile('x').catch(({ code, message }) => console.log(code, message));`,
  });
  expect((await app.node(NO_EVAL, 'main.mjs')).stdout).toMatch(/^NO_EVAL .*stowlit build/);
});

test('its types check a program', { timeout: 120_000 }, async () => {
  const app = makeApp({
    'views/home.html': 'home',
    'main.mts': `import { render, stream } from './out/index.js';
      const text: string = await render('home', {}, { timeout: 1 });
      const bytes: ReadableStream<Uint8Array> = stream('home');
      // @ts-expect-error
      await render('home', {}, { timeout: '1' });`,
  });
  await app.stowlit('build views --out out');
  const tsc = join(REPOSITORY, 'node_modules/typescript/bin/tsc');
  const flags = '--noEmit --strict --module nodenext --target esnext main.mts';
  expect(await app.node(tsc, ...flags.split(' '))).toEqual(printed(''));
});

test('integrity.json vouches for the folder on a CDN', async () => {
  const app = makeApp({ 'views/home.html': '\uFEFFé${include`nav`}', 'views/partials/nav.html': 'nav' });
  await app.stowlit('build views --out out');
  const cdn = await serve(({ url }) => readFileSync(app.path(`views${url}`)));
  const integrity = JSON.parse(app.read('out/integrity.json'));
  const render = () =>
    new Engine({ templateURL: cdn.url, partialsURL: `${cdn.url}/partials`, integrity }).render('home', {});
  expect(await render()).toBe('énav');
  app.write('views/partials/nav.html', 'changed');
  await expect(render()).rejects.toMatchObject({ code: 'INTEGRITY' });
});

test('a second build removes only what the first one wrote', async () => {
  const app = makeApp({ 'views/a.html': 'a', 'views/b.html': 'b', 'views/out/mine.js': '// mine' });
  await app.stowlit('build views --out views/out --format cjs');
  rmSync(app.path('views/b.html'));
  await app.stowlit('build views --out views/out --format cjs');
  expect(app.files('views/out').join(' ')).toBe(
    'a.html.cjs a.html.cjs.map index.cjs index.d.cts integrity.json mine.js',
  );
});

test('a missing partial that may never be included is a warning', async () => {
  const app = makeApp({ 'views/a.html': '${it.on && include`gone`}' });
  const { code, stderr } = await app.stowlit('build views --out out');
  expect([code, stderr]).toEqual([0, expect.stringMatching(/^views\/a.html:1:12: warning: .*"gone"/)]);
});

test.each([
  ['a syntax error', { 'views/a.html': '\n${ 1 + }' }, '', 1, /a\.html:2:\d+: SYNTAX/],
  ['a missing partial', { 'views/a.html': '${include`gone`}' }, '', 1, /NOT_FOUND/],
  ["a file of the user's in the way", { 'out/index.js': 'mine' }, '', 1, /index\.js was not generated/],
  [
    'a helper with a closure',
    { 'views/a.html': '${tax()}', 'c.mjs': 'const rate = 2; export default { helpers: { tax: () => rate } }' },
    ' --config c.mjs',
    1,
    /SERIALIZE.*"tax".*rate/,
  ],
  ['an unknown format', {}, ' --format umd', 2, /esm or cjs/],
])('%s stops the build', async (_, files, flags, exitCode, message) => {
  const app = makeApp({ 'views/a.html': 'a', ...files });
  const { code, stderr } = await app.stowlit(`build views --out out${flags}`);
  expect([code, stderr]).toEqual([exitCode, expect.stringMatching(message)]);
  expect(existsSync(app.path('out/integrity.json'))).toBe(false);
});

describe('what later releases must keep', () => {
  const fixture = (path) => join(REPOSITORY, 'test/fixtures', path);

  test('modules of format 1 render', async () => {
    const app = makeApp({ 'main.cjs': "require('./out/index.cjs').render('index').then(console.log)" });
    cpSync(fixture('v1/precompiled'), app.path('out'), { recursive: true });
    expect(await app.node(NO_EVAL, 'main.cjs')).toEqual(printed(`${PAGE}\n`));
  });

  test.each([1, 2])('modules of format %i wait for promises', async (format) => {
    const app = makeApp({
      'main.cjs': "require('./out/index.cjs').render('page', { later: async (value) => value }).then(console.log)",
    });
    cpSync(fixture(`v${format}/precompiled-waiting`), app.path('out'), { recursive: true });
    expect(await app.node(NO_EVAL, 'main.cjs')).toEqual(printed('a&lt;(p)<i title="(p)">233\n'));
  });

  test.each(['v1/precompiled/exports.txt', 'v2/new-exports.txt'])('every export in %s is there', (list) => {
    expect(Object.keys(runtime)).toEqual(expect.arrayContaining(readFileSync(fixture(list), 'utf8').match(/\w+/g)));
  });

  test('a newer format is refused', () => {
    expect(() => runtime.precompiled({ format: 3 })).toThrow('newer stowlit');
  });
});
