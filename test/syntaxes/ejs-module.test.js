import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';
import express from 'express';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import ejs, { __express, clearCache, compile, filters, render, renderFile } from '../../src/integrations/ejs/index.ts';
import { failureOf } from '../support/map-store.js';
import { makeSite } from '../support/site.js';

const builtIn = { ...filters };
const viaCallback = (call) => new Promise((resolve) => call((...outcome) => resolve(outcome)));

afterEach(() => {
  Object.assign(ejs, { open: '<%', close: '%>' });
  for (const name of Object.keys(filters)) delete filters[name];
  Object.assign(filters, builtIn);
  clearCache();
  vi.restoreAllMocks();
});

test('compile, render and renderFile give promises', async () => {
  const file = makeSite({ 'a.ejs': '\uFEFF<%= locals.n %>!' }).path('a.ejs');
  const texts = [
    compile('<%= n %>')({ n: 1 }),
    compile('2')(),
    render('<%= n %>', Promise.resolve({ n: 3 })),
    render('4'),
    renderFile(file, { n: 5 }),
    renderFile(pathToFileURL(file)),
  ];
  for (const text of texts) expect(text).toBeInstanceOf(Promise);
  expect(await Promise.all(texts)).toEqual(['1', '2', '3', '4', '5!', '!']);
});

test('a callback may come after any argument', async () => {
  const file = makeSite({ 'a.ejs': 'a' }).path('a.ejs');
  for (const values of [[], [{}], [null, {}]]) {
    expect(await viaCallback((done) => render('a', ...values, done))).toEqual([null, 'a']);
    expect(await viaCallback((done) => renderFile(file, ...values, done))).toEqual([null, 'a']);
  }
  expect(await viaCallback((done) => compile('a')({}, done))).toEqual([null, 'a']);
  expect(await viaCallback((done) => render('<%', done))).toMatchObject([{ code: 'SYNTAX' }]);
  expect(await viaCallback((done) => renderFile(`${file}x`, done))).toMatchObject([{ code: 'NOT_FOUND' }]);
});

test('errors name the file, whatever compileDebug says', async () => {
  const site = makeSite({ 'a.ejs': '<% include b %>', 'b.ejs': '\n<%= nope %>' });
  expect(await failureOf(() => compile('\n<%', { filename: 'x.ejs' }))).toMatchObject({ template: 'x.ejs', line: 2 });
  const error = await failureOf(renderFile(site.path('a.ejs'), {}, { compileDebug: false }));
  expect(error.message).toContain(`${site.path('b.ejs')}:2:5`);
});

describe('options', () => {
  test('open and close', async () => {
    expect(await render('{{= 1 }}<%', {}, { open: '{{', close: '}}' })).toBe('1<%');
    expect(await render('<?= 1 ?>', {}, { delimiter: '?' })).toBe('1');
    expect(await render('[%= 1 %]', {}, { openDelimiter: '[', closeDelimiter: ']' })).toBe('1');
    Object.assign(ejs, { open: '[[', close: ']]' });
    expect(await render('[[= 1 ]]')).toBe('1');
    expect(await render('{{= 1 }}', {}, { open: '{{', close: '}}' })).toBe('1');
  });

  test('render takes them from the own keys of the data, when it is given no others', async () => {
    const data = { open: '{{', close: '}}', scope: { n: 1 } };
    expect(await render('{{= this.n }}', data)).toBe('1');
    expect(await render('{{= 1 }}', data, {})).toBe('{{= 1 }}');
    expect(await render('{{= 1 }}', Object.create(data))).toBe('{{= 1 }}');
    expect(await render('{{= 1 }}', {}, Object.create(data))).toBe('{{= 1 }}');
    expect(await render('<%= open %> <%= filename %>', { open: true, filename: 5 })).toBe('true 5');
  });

  test('scope is this, in partials too', async () => {
    const filename = makeSite({ 'b.ejs': '<%= this.n %><%= n %>' }).path('a.ejs');
    expect(await render('<%= this.n %><%- include("b") %>', { n: 2 }, { scope: { n: 1 }, filename })).toBe('112');
    expect(await compile('<%= this %>', { context: 'text' })()).toBe('text');
  });

  test('cache keeps a template under its filename until clearCache', async () => {
    const site = makeSite({ 'a.ejs': 'a<%- include("b") %>', 'b.ejs': '1' });
    const both = () => Promise.all([true, false].map((cache) => renderFile(site.path('a.ejs'), {}, { cache })));
    expect(await both()).toEqual(['a1', 'a1']);
    site.write('a.ejs', 'A<%- include("b") %>');
    site.write('b.ejs', '2');
    expect(await both()).toEqual(['a1', 'A2']);
    expect(await render('first', { cache: true, filename: 'key' })).toBe('first');
    expect(await render('second', { cache: true, filename: 'key' })).toBe('first');
    clearCache();
    expect(await both()).toEqual(['A2', 'A2']);
    expect(await render('second', { cache: true, filename: 'key' })).toBe('second');
  });

  test('debug prints the generated code', async () => {
    const log = vi.spyOn(console, 'log').mockImplementation(() => {});
    expect(await render('some text', { debug: true })).toBe('some text');
    expect(log.mock.calls).toEqual([[expect.stringMatching(/^function.*some text/)]]);
  });

  test('client gives a function that needs no files', async () => {
    const site = makeSite({ 'b.ejs': '<%- include("c/d") %>', 'c/d.ejs': '<%=: n | double %>', 'e.ejs': '!' });
    filters.double = (n) => n * 2;
    const source = '<%- include("b") %><% include e %><% if (!n) include("missing") %>';
    const template = compile(source, { client: true, filename: site.path('a.ejs') });
    expect(await template({ n: 1 })).toBe('2!');
    rmSync(site.path('c'), { recursive: true });
    expect(await runInNewContext(`(${template})`, { URL, URLSearchParams })({ n: 2 })).toBe('4!');
    expect(`${template}`).not.toContain('node:');
  });

  test.each([{ cache: true }, { rmWhitespace: true }, { open: 1 }, { views: [1] }, 'text'])(
    '%j is refused',
    async (options) => {
      await expect(render('', {}, options)).rejects.toMatchObject({ code: 'OPTION' });
    },
  );
});

test('filters can be added, replaced and removed, and take no name from the data', async () => {
  const mark = '!';
  filters.shout = async (text, times) => text + mark.repeat(times);
  filters.first = () => 'mine';
  expect(await render('<%=: "a" | shout:2 | upcase %><%=: [] | first %> <%= typeof shout %>')).toBe(
    'A!!mine undefined',
  );
  delete filters.shout;
  await expect(render('<%=: "a" | shout %>')).rejects.toMatchObject({ code: 'SYNTAX', line: 1 });
});

describe('roots', () => {
  const files = {
    'app/views/pages/a.html': '<%- include("../partials/head") %><%- include("note.txt") %>',
    'app/views/pages/note.txt': '<%= 1 %>',
    'app/views/partials/head.ejs': 'head',
    'private.ejs': 'private',
  };

  test('are the working directory and the folder of the page', async () => {
    const site = makeSite(files);
    vi.spyOn(process, 'cwd').mockReturnValue(site.path('app'));
    expect(await renderFile('views/pages/a.html')).toBe('head1');
    expect(await render('<%- include("views/partials/head") %><% include views/partials/head %>')).toBe('headhead');
    expect(await renderFile(site.path('private.ejs'))).toBe('private');
    for (const name of ['../../../private', site.path('private.ejs')]) {
      const rendering = render('<%- include(name) %>', { name }, { filename: 'views/pages/b.ejs' });
      await expect(rendering).rejects.toMatchObject({ code: 'FORBIDDEN' });
    }
  });

  test('root and views add to them', async () => {
    const site = makeSite(files);
    const page = site.path('app/views/pages/a.html');
    await expect(renderFile(page)).rejects.toMatchObject({ code: 'FORBIDDEN' });
    expect(await renderFile(page, {}, { root: site.path('app') })).toBe('head1');
    const views = [site.path('app/views/pages'), site.path('app/views/partials')];
    expect(await render('<%- include("head") %><%- include("/note.txt") %>', {}, { views })).toBe('head1');
  });
});

test.each([
  ['ejs', __express],
  ['html', renderFile],
])('Express renders .%s views, and data sets no option', async (extension, engine) => {
  const site = makeSite({
    [`views/pages/home.${extension}`]: '<%- include("../partials/head") %><%=: name | twice %>{{= 1 }}',
    'views/partials/head.ejs': '<%= site %>:',
  });
  filters.twice = (text) => text + text;
  const app = express().engine(extension, engine).set('view engine', extension).set('views', site.path('views'));
  app.locals.site = 'S';
  app.get('/', (request, response) => response.render('pages/home', { ...request.query }));
  const server = app.listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  const get = async () => (await fetch(`http://127.0.0.1:${server.address().port}/?name=<&open={{&close=}}`)).text();
  expect(await get()).toBe('S:&lt;&lt;{{= 1 }}');
  site.write('views/partials/head.ejs', 'edited ');
  expect(await get()).toBe('edited &lt;&lt;{{= 1 }}');
});

test.each([
  ['commonjs', 'const ejs = require("stowlit/ejs"), { render, filters } = ejs;'],
  ['module', 'import ejs, { render, filters } from "stowlit/ejs";'],
])('the package has it as %s', (type, head) => {
  const code = `${head} ejs.open = "{{"; ejs.close = "}}"; filters.neg = n => -n; render("{{=: 1 | neg }}").then(console.log)`;
  expect(execFileSync(process.execPath, [`--input-type=${type}`, '-e', code], { encoding: 'utf8' })).toBe('-1\n');
});
