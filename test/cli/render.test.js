import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BIN, printed, project } from './run.js';

const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

describe('a file', () => {
  test('takes data from a file, standard input or the stored context', async () => {
    const { run } = project({ 'v/p.html': '<p>${n}</p>', 'v/context.JSON': '{"n":1}', 'd.json': '{"n":"<"}' });
    expect(await run('render v/p.html --data d.json')).toEqual(printed('<p>&lt;</p>'));
    expect(await run('render v/p.html --data -', '{"n":3}')).toEqual(printed('<p>3</p>'));
    expect(await run('render v/p.html')).toEqual(printed('<p>1</p>'));
  });

  test('finds partials in --partials, then in partials/, then beside it', async () => {
    const { run } = project({
      'v/p.html': '${include`a b c`}',
      'shared/a.html': 'A',
      'v/partials/a.html': 'no',
      'v/partials/b.html': 'B',
      'v/b.html': 'no',
      'v/c.html': 'C',
    });
    expect(await run('render v/p.html --partials shared')).toEqual(printed('ABC'));
  });

  test('goes to --out, and keeps log lines off standard output', async () => {
    const { run, read } = project({ 'p.txt': '${log("hi")}${"<"}' });
    expect(await run('render p.txt --out a/b.txt')).toEqual({ code: 0, stdout: '', stderr: 'hi\n' });
    expect(read('a')).toEqual({ 'b.txt': '<' });
  });

  test('may be a symlink, or have any extension', async () => {
    const { root, run } = project({ 'real/p.tpl': '${1 + 1}', 'v/keep': '' });
    symlinkSync(join(root, 'real/p.tpl'), join(root, 'v/link.tpl'));
    expect(await run('render v/link.tpl')).toEqual(printed('2'));
  });

  test('renders the same however it was saved or named', async () => {
    const page = 'mes vues 日本/cafe\u0301.HTML';
    const { run } = project({ [page]: utf16('é ${n}\r\n'), 'd.json': utf16('{"n":"€"}').swap16() });
    expect(await run(['render', page, '--data', 'd.json'])).toEqual(printed('é €\r\n'));
  });

  test('in a legacy encoding needs --encoding, which leaves UTF-8 data alone', async () => {
    const legacy = (text) => Buffer.from(text, 'latin1');
    const { run } = project({
      'p.html': legacy('\x80 ${n}'),
      'old.json': legacy('{"n":"\xe9"}'),
      'new.json': '{"n":"é"}',
    });
    expect(await run('render p.html')).toMatchObject({ code: 1, stderr: expect.stringMatching(/ENCODING.*p\.html/) });
    for (const data of ['old.json', 'new.json']) {
      expect(await run(`render p.html --data ${data} --encoding windows-1252`)).toEqual(printed('€ é'));
    }
  });

  test.each([
    ['render bad.html --out kept.txt', /RENDER.*missing.*bad\.html:2:\d+/s],
    ['render god.html', /NOT_FOUND.*Did you mean "good"/],
    ['render good.html --data none.json', /NOT_FOUND.*none\.json/],
    ['render good.html --data bad.json', /SYNTAX.*bad\.json:2:1/s],
    ['render good.html --data .', /data file/],
    ['render good.html --data -', /SYNTAX.*standard input/s],
  ])('"%s" fails with a message and no stack', async (line, message) => {
    const { run, read } = project({
      'bad.html': '\n${missing}',
      'good.html': '',
      'bad.json': '{\n,}',
      'kept.txt': 'old',
    });
    const { code, stdout, stderr } = await run(line);
    expect({ code, stdout, stderr }).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(read('.')['kept.txt']).toBe('old');
  });

  test('a long page arrives whole, and a reader may leave early', async () => {
    const { root, run } = project({ 'p.html': '${"x".repeat(5e6)}' });
    expect((await run('render p.html')).stdout.length).toBe(5e6);
    const child = spawn(process.execPath, [BIN, 'render', join(root, 'p.html')]);
    child.stdout.once('data', () => child.stdout.destroy());
    const [stderr, [code]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
    expect([code, stderr.join('')]).toEqual([0, '']);
  });
});

describe('a folder', () => {
  test('renders each page with the JSON of its name, and nothing but pages', async () => {
    const { run, read } = project({
      'v/index.html': '${layout`base`}${n}${include`nav`}',
      'v/index.JSON': '{"n":"${index}"}',
      'v/blog/post.ejs': '<%= n %>',
      'v/blog/post.json': '{"n":"post"}',
      'v/feed.json': '{"n":${n}}',
      'v/context.json': '{"n":"common"}',
      'v/settings.json': '{}',
      'v/base.html': '[${slot()}]',
      'v/partials/nav.html': '!',
      'v/partials/unused.html': '${params.x.y}',
      'v/index.html~': '${',
      'v/logo.png': Buffer.from([137, 0]),
    });
    for (const _ of ['first', 'over the first']) {
      expect(await run('render v --out v/site')).toEqual(printed('Rendered 3 pages into v/site.\n'));
    }
    expect(read('v/site')).toEqual({
      'index.html': '[${index}!]',
      'blog/post.html': 'post',
      'feed.json': '{"n":"common"}',
    });
  });

  test("lays a page's data over --data", async () => {
    const { run, read } = project({ 'v/a.html': '${x}${y}', 'v/a.json': '{"y":"a"}', 'v/b.html': '${x}${y}' });
    await run('render v --out o --data -', '{"x":1,"y":2}');
    expect(read('o')).toEqual({ 'a.html': '1a', 'b.html': '12' });
  });

  test('reports each page that fails, and renders the others', async () => {
    const { run, read } = project({ 'v/a.html': '${', 'v/b.html': 'B', 'v/c.html': '', 'v/c.json': '{' });
    expect(await run('render v --out o')).toEqual({
      code: 1,
      stdout: 'Rendered 1 page into o; 2 failed.\n',
      stderr: expect.stringMatching(/v\/a\.html was not rendered.*v\/c\.html was not rendered.*c\.json:1:2/s),
    });
    expect(read('o')).toEqual({ 'b.html': 'B' });
  });

  test('refuses two pages that would become one file', async () => {
    const { run } = project({ 'v/a.html': '', 'v/a.ejs': '' });
    expect(await run('render v --out o')).toMatchObject({ code: 1, stderr: expect.stringContaining('both become') });
  });
});
