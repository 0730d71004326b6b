import { build as esbuild } from 'esbuild';
import { createLogger, build as vite } from 'vite';
import { expect, test } from 'vitest';
import * as browser from '../../src/browser.ts';
import { makeApp, printed } from '../support/app.js';
import { serve } from '../support/server.js';

const NODE_ONLY = /["'`]node:|undici|classic-level|LEVEL_LOCKED|chokidar|createClient/;

// It prints two serialized renderers: one with no compiler, and one with it.
const program = async () => `
  import { Engine, IndexedDBCachier } from 'stowlit';
  async function main() {
    const texts = [];
    for (const options of [{}, { partialsURL: '${(await serve()).url}' }]) {
      const engine = new Engine({ ...options, partials: { cell: '\${twice(params.n)}' } });
      engine.registerHelper({ twice(n) {
        const add = (one, other) => one + other;
        return [n, n].reduce(add) + add(0, 0);
      } }.twice);
      texts.push(String(await engine.compile('<p>\${it.name}\${include("cell", { n: 2 })}</p>')));
    }
    console.log(JSON.stringify(IndexedDBCachier && texts));
  }
  main();`;

const REVIVER = `for (const text of require('./texts.json')) new Function('return ' + text)()({ name: '<' }).then(console.log);`;

async function expectToSerialize(app, bundle) {
  const { stdout, stderr } = await app.node(bundle);
  expect(stderr).toBe('');
  app.write('texts.json', stdout);
  expect(await app.node('revive.cjs')).toEqual(printed('<p>&lt;4</p>\n'.repeat(2)));
}

test.each([
  ['a browser', { platform: 'browser' }],
  ['a worker', { platform: 'neutral', conditions: ['worker'], mainFields: ['module', 'main'] }],
  ['Node', { platform: 'node', external: ['level', 'redis', 'undici', 'chokidar'] }],
])('esbuild bundles for %s with keepNames and minify, and renderers still serialize', async (_, options) => {
  const app = makeApp({ 'main.js': await program(), 'revive.cjs': REVIVER });
  const { warnings } = await esbuild({
    absWorkingDir: app.root,
    entryPoints: ['main.js'],
    outfile: 'bundle.mjs',
    format: 'esm',
    bundle: true,
    keepNames: true,
    minify: true,
    ...options,
  });
  expect(warnings).toEqual([]);
  expect(NODE_ONLY.test(app.read('bundle.mjs'))).toBe(options.platform === 'node');
  await expectToSerialize(app, 'bundle.mjs');
});

async function expectViteToBundle(app) {
  const warnings = [];
  const note = (message) => warnings.push(message);
  await vite({
    root: app.root,
    configFile: false,
    logLevel: 'warn',
    customLogger: { ...createLogger('silent'), warn: note, warnOnce: note },
    build: {
      modulePreload: false,
      rolldownOptions: { input: app.path('main.js'), output: { entryFileNames: 'main.js' } },
    },
  });
  expect(warnings).toEqual([]);
  for (const name of app.files('dist')) expect(NODE_ONLY.test(app.read(`dist/${name}`))).toBe(false);
}

test('Vite bundles an app with no warning, and nothing of Node', async () => {
  const app = makeApp({ 'package.json': '{ "type": "module" }', 'main.js': await program(), 'revive.cjs': REVIVER });
  await expectViteToBundle(app);
  await expectToSerialize(app, 'dist/main.js');
});

test('stowlit/lite bundles in the same way, has the same exports, and names what it leaves out', async () => {
  const app = makeApp({
    'package.json': '{ "type": "module" }',
    'main.js': `
      import * as lite from 'stowlit/lite';
      const engine = new lite.Engine({ partials: { 'old.ejs': '<%= 1 %>' } });
      engine.registerHelper({ twice: (n) => 2 * n }.twice);
      const renderer = engine.compileSync('\${[1, 2].map((n) => twice(n))}');
      console.log(Object.keys(lite).sort().join(), renderer());
      for (const refused of [() => String(renderer), () => engine.renderSync('old.ejs')]) {
        try { refused(); } catch (error) { console.log(error.code, error.template, error.reason); }
      }`,
  });
  const options = { bundle: true, keepNames: true, minify: true };
  const { warnings } = await esbuild({
    absWorkingDir: app.root,
    entryPoints: ['main.js'],
    outfile: 'out.js',
    ...options,
  });
  expect([warnings, NODE_ONLY.test(app.read('out.js'))]).toEqual([[], false]);
  await expectViteToBundle(app);
  const expected = printed(
    `${Object.keys(browser).sort()} 24\n` +
      "SERIALIZE undefined stowlit/lite cannot serialize a renderer. Import from 'stowlit' instead.\n" +
      "SYNTAX old.ejs stowlit/lite cannot compile EJS. Import from 'stowlit' instead.\n",
  );
  for (const file of ['main.js', 'out.js', 'dist/main.js']) expect(await app.node(file)).toEqual(expected);
});

test('an app that only uses the html tag gets no compiler', async () => {
  const app = makeApp({ 'main.js': "import { html } from 'stowlit'; console.log(`${html`<p>${'<'}</p>`}`);" });
  await esbuild({ absWorkingDir: app.root, entryPoints: ['main.js'], outfile: 'bundle.js', bundle: true });
  expect(app.read('bundle.js').includes('Unterminated template')).toBe(false);
  expect(await app.node('bundle.js')).toEqual(printed('<p>&lt;</p>\n'));
});
