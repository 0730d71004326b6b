// Runs the manual's samples against the built package. Those for frameworks run in test/integrations/recipes.test.js.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { makeApp, printed, REPOSITORY } from '../support/app.js';
import { serve } from '../support/server.js';

const read = (page) => readFileSync(join(REPOSITORY, page), 'utf8');
const manual = readdirSync(join(REPOSITORY, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const pages = ['README.md', 'CONTRIBUTING.md', ...manual];

const blocksOf = (page) =>
  [...read(page).matchAll(/^```(\w+)(?: title="(.+)")?\n([\s\S]*?)\n```$/gm)].map(([, language, title, text]) => ({
    language,
    title,
    text,
  }));

/** What a fragment takes from the page or the samples around it. */
const SURROUNDINGS = `
  require(${JSON.stringify(createRequire(import.meta.url).resolve('fake-indexeddb/auto'))});
  Object.assign(globalThis, {
    user: { name: 'Ada' },
    nonce: 'n',
    document: { body: { set innerHTML(text) { console.log(text); } } },
    engine: new (require('stowlit').Engine)({ partials: { page: '\${url}' } }),
    addEventListener: (_, listener) =>
      listener({ request: { mode: 'navigate', url: 'here' }, respondWith: (response) => response.text().then(console.log) }),
  });`;

describe.each(pages.filter((page) => page !== 'docs/frameworks.md' && read(page).includes('```js\n')))('%s', (page) => {
  const blocks = blocksOf(page);
  const files = {
    'views/home.html': 'home',
    ...Object.fromEntries(blocks.filter(({ title }) => title).map(({ title, text }) => [title, text])),
  };
  const samples = blocks
    .filter(({ language, title }) => language === 'js' && !title)
    .map(({ text }, index) => [index + 1, text]);

  test.each(samples)('sample %i runs, and prints what its comments say', async (_, code) => {
    const cdn = await serve(
      Object.fromEntries(Object.entries(files).map(([name, text]) => [`/${name.replace('partials/', '')}`, text])),
    );
    const app = makeApp({
      ...files,
      'around.cjs': SURROUNDINGS,
      'sample.mjs': code.replaceAll('https://cdn.example.com', cdn.url),
    });
    if (code.includes('./built/')) await app.stowlit('build views --out built --minify');
    const result = await app.node('--require', './around.cjs', 'sample.mjs');
    const said = [...code.matchAll(/^\s*console\.log\(.*; \/\/ (.*)/gm)].map(([, line]) => `${line}\n`).join('');
    const home =
      page === 'README.md'
        ? expect.stringMatching(/^<title>Hello, Ada<\/title>\s<main>\s*<script>const user = \{"name":"Ada"\};/)
        : expect.any(String);
    expect(result).toEqual(printed(said || home));
  });
});

describe('templates', () => {
  const partials = {
    card: '<div>${name}</div>',
    nav: '',
    footer: '',
    'icons/up': '',
    news: '',
    base: '${ slot() }',
    orders: '',
  };
  const data = { title: 'T', items: [{ name: 'a' }], user: { name: 'Ada' }, icon: 'up', name: 'A&B' };
  const hostile = { v: 'a "b" <c>', url: 'javascript:go()', css: '0;top:0' };
  const code = /^(`+) ?(.*?) ?\1$/;

  /** The last two cells of each row of a table that ends in "Template | Prints". */
  const rowsOf = (page) =>
    [...read(page).matchAll(/Template \| Prints \|\n.*\n((?:\|.*\n)+)/g)].flatMap(([, table]) =>
      table
        .trim()
        .split('\n')
        .map((row) =>
          row
            .slice(2, -2)
            .split(' | ')
            .slice(-2)
            .map((cell) => code.exec(cell)[2]),
        ),
    );

  test.each([
    ...rowsOf('docs/language.md').map((row) => [...row, data]),
    ...rowsOf('docs/security.md').map((row) => [...row, hostile]),
  ])('%s prints %s', async (template, output, context) => {
    expect(await new Engine({ partials }).renderString(template, context)).toBe(output);
  });

  test.each(['docs/language.md', 'docs/layouts.md'].flatMap(blocksOf).filter(({ language }) => language === 'html'))(
    '$text renders',
    async ({ text }) => {
      expect(await new Engine({ partials }).renderString(text, data)).not.toContain('${');
    },
  );
});

test.each(pages)('the links in %s lead somewhere', (page) => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([\w-]+))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(join(REPOSITORY, target))) return true;
    return anchor && ![...read(target).matchAll(/^#+ (.*)/gm)].some(([, heading]) => slug(heading) === anchor);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README lists every page of the manual', () => {
  expect(manual.filter((page) => !read('README.md').includes(`](${page}) |`))).toEqual([]);
});
