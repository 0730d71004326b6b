import { existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { pathToFileURL } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import * as runtime from '../../src/runtime/index.ts';
import { failureOf } from '../support/map-store.js';
import { serve } from '../support/server.js';
import { makeSite } from '../support/site.js';

describe('reading', () => {
  test('pages and includes search the folders in opposite orders, cold and sync too', async () => {
    const site = makeSite({
      'views/user.html': 'page ${include`user`} ${include`about`} ${n}',
      'views/about.html': 'about',
      'views/partials/user.html': 'partial',
      'views/partials/nav.html': 'nav',
      'views/context.json': '{ "n": 1 }',
    });
    expect(site.engine().renderSync('user')).toBe('page partial about 1');
    const engine = site.engine();
    expect(await engine.render('user')).toBe('page partial about 1');
    expect([await engine.render('nav'), await engine.renderPartial('user')]).toEqual(['nav', 'partial']);
  });

  test('relative names move between the roots', async () => {
    const site = makeSite({
      'pages/shop/list.html': '${include`./row`} ${include`../../parts/head`}',
      'pages/shop/row.html': '${__template} ${__filename}',
      'parts/shop/row.html': 'wrong',
      'parts/head.html': 'head',
    });
    const engine = site.engine({ templatePath: 'pages', partialsPath: 'parts' });
    const row = `shop/row ${site.path('pages/shop/row.html')}`;
    expect(await engine.render('shop/list')).toBe(`${row} head`);
    for (const filename of [site.path('pages/shop/x.html'), 'pages/shop/x.html']) {
      expect(await engine.renderString('${include`./row`}', {}, { filename })).toBe(row);
    }
  });

  test('a page may be an absolute path or a file URL inside the root', async () => {
    const site = makeSite({ 'views/a b.html': 'page', 'views/partials/a b.html': 'partial', 'views/tmp/x.html': 'x' });
    const engine = site.engine();
    expect(await engine.render(site.path('views/partials/a b.html'))).toBe('partial');
    expect(await engine.render(pathToFileURL(site.path('views/a b.html')))).toBe('page');
    expect(await engine.render('/tmp/x')).toBe('x');
  });

  test('names match with any case of extension and any form of accent', async () => {
    const site = makeSite({ 'cafe\u0301 中/e\u0301te\u0301/menu\u0301.HTML': '${include`./no\u0308te.txt`}' });
    site.write('cafe\u0301 中/e\u0301te\u0301/n\u00f6te.Txt', 'note');
    const engine = site.engine({ templatePath: 'cafe\u0301 中' });
    expect(await engine.render('\u00e9t\u00e9/men\u00fa')).toBe('note');
    expect((await engine.register(null, true)).data.map(({ name }) => name)).toEqual(['été/menú', 'été/nöte']);
  });

  test.each([
    ['UTF-8 with a BOM', Buffer.from('\uFEFFhéllo €${2}')],
    ['UTF-16 LE', Buffer.from('\uFEFFhéllo €${2}', 'utf16le')],
    ['UTF-16 BE', Buffer.from('\uFEFFhéllo €${2}', 'utf16le').swap16()],
  ])('%s is decoded', async (_, bytes) => {
    const engine = makeSite({ 'views/page.html': bytes }).engine();
    expect(await engine.render('page')).toBe('héllo €2');
    expect((await engine.register(null, true)).data).toHaveLength(1);
  });

  test('a legacy code page needs the option, and what is written under it reads back', async () => {
    const site = makeSite({ 'views/page.html': Buffer.from('h\xe9llo \x80', 'latin1') });
    const engine = site.engine();
    await expect(engine.render('page')).rejects.toMatchObject({ code: 'ENCODING', file: site.path('views/page.html') });
    const options = { encoding: 'windows-1252' };
    expect(await engine.render('page', {}, options)).toBe('héllo €');
    await site.engine(options).register([{ name: 'new', content: 'é中' }], false, true);
    expect(await site.engine(options).render('new')).toBe('é中');
  });

  test('errors name the file and the line', async () => {
    const site = makeSite({
      'views/header.html': 'x'.repeat(20),
      'views/context.json': '{\n"a": }',
      'views/dir.html/x': '',
    });
    const engine = site.engine();
    await expect(engine.render('header')).rejects.toMatchObject({
      code: 'SYNTAX',
      line: 2,
      file: site.path('views/context.json'),
    });
    await expect(engine.render('header', {}, { maxTemplateSize: 10 })).rejects.toMatchObject({ code: 'LIMIT' });
    for (const name of ['dir', 'header.html/x', 'x'.repeat(5000), '/nowhere-at-all/x']) {
      await expect(engine.render(name, {})).rejects.toMatchObject({ code: 'NOT_FOUND' });
    }
    const { message } = await failureOf(() => engine.renderSync('heder', {}));
    for (const part of ['views/heder.html', 'views/partials/heder.html', '"header"']) expect(message).toContain(part);
  });
});

describe('the root', () => {
  const siteWithNeighbour = () => {
    const site = makeSite({
      'views-old/note.html': 'old',
      'views/include.html': '${include(it.name)}',
      'views/layout.html': '${layout(it.name)}',
    });
    symlinkSync(site.path('views-old/note.html'), site.path('views/link.html'));
    symlinkSync(site.path('views-old'), site.path('views/linked'));
    return site;
  };

  test.each([
    '../views-old/note',
    '..\\views-old\\note',
    '%2e%2e/views-old/note',
    './%2e%2e/views-old/note',
    'link',
    'linked/note',
    null,
  ])('cannot be left by %s', async (given) => {
    const site = siteWithNeighbour();
    const name = given ?? site.path('views-old/note.html');
    for (const page of [name, 'include', 'layout']) {
      await expect(site.engine().render(page, { name })).rejects.toMatchObject({ code: 'FORBIDDEN' });
    }
  });

  test('nor by a write, or by reading everything', async () => {
    const site = siteWithNeighbour();
    const engine = site.engine({ partialsPath: 'views' });
    for (const name of ['link', 'linked/new', 'linked/deep/new']) {
      await expect(engine.register([{ name, content: 'x' }], false, true)).rejects.toMatchObject({ code: 'FORBIDDEN' });
    }
    expect(site.files('views-old')).toEqual(['note.html']);
    expect((await engine.register(null, true)).data.map(({ name }) => name)).toEqual(['include', 'layout']);
  });

  test('allowedPaths lets symlinks point out, and the root may be one', async () => {
    const site = siteWithNeighbour();
    const engine = site.engine({ allowedPaths: ['views-old'] });
    expect(await engine.render('link')).toBe('old');
    await expect(engine.render('../views-old/note')).rejects.toMatchObject({ code: 'FORBIDDEN' });
    expect(await site.engine({ templatePath: 'views/linked' }).render('note')).toBe('old');
  });
});

describe('register', () => {
  test('reading everything skips hidden files, leftovers and binary files', async () => {
    const junk = ['.hidden.html', '.git/config', 'a.html~', '#a.html#', 'a.html.swp', 'a.html.bak', 'logo.png'];
    const site = makeSite({
      ...Object.fromEntries(junk.map((name) => [`views/${name}`, '${'])),
      'views/blob': Buffer.from([1, 0, 200, 0]),
      'views/a.html': '${include`a`}',
      'views/partials/a.html': 'partial',
    });
    const engine = site.engine({ renderTimePolicy: 'none' });
    expect((await engine.register(null, true)).data.map(({ content }) => content)).toEqual([
      '${include`a`}',
      'partial',
    ]);
    rmSync(site.path('views'), { recursive: true });
    expect(await engine.render('a', {})).toBe('partial');
  });

  test('with read and no write, a file takes the place of given content', async () => {
    const engine = makeSite({ 'views/partials/a.html': 'file' }).engine();
    const { data } = await engine.register(
      ['a', 'b'].map((name) => ({ name, content: 'given' })),
      true,
    );
    expect(data).toMatchObject([
      { content: 'file', fromRead: true, overrideFromFileRead: true },
      { content: 'given', fromRead: false, overrideFromFileRead: false },
    ]);
    expect(await engine.renderString('${include`a b`}')).toBe('filegiven');
  });

  test('write puts each entry in its folder, and nothing deletes it', async () => {
    const site = makeSite();
    const engine = site.engine();
    const entries = [
      { name: 'template', content: '${include`shop/row?v=2`}' },
      { name: 'shop/row', content: '${n}', params: new URLSearchParams({ v: 2 }) },
      { name: 'context', content: { n: 1 } },
    ];
    const { dirs } = await engine.register(entries, true, true);
    expect(dirs).toEqual(['views', 'views/partials', 'views/partials/shop'].map(site.path));
    await engine.unregister('template');
    await engine.clearCache(true);
    expect(site.files('views')).toEqual(['context.json', 'partials/shop/row.html%3Fv%3D2', 'template.html']);
    expect(await (await site.engine().compile())()).toBe('1');
  });

  test('a write that fails for one file changes none', async () => {
    const site = makeSite({ 'views/partials/a.html': 'old', 'views/partials/b.html/keep': '' });
    const engine = site.engine();
    const entries = ['a', 'b'].map((name) => ({ name, content: 'new' }));
    await expect(engine.register(entries, false, true)).rejects.toMatchObject({ code: 'STORE' });
    expect([await engine.render('a'), site.files('views/partials')]).toEqual(['old', ['a.html', 'b.html/keep']]);
  });
});

describe('generated files', () => {
  const views = {
    'views/home.html': '${include`shop/row`}',
    'views/partials/shop/row.html': 'row',
    'views/context.json': '{}',
  };

  test.each([true, false])('mirror the folders as modules, with useCommonJs: %s', async (useCommonJs) => {
    const site = makeSite(views);
    const engine = site.engine({ outputPath: 'out', useCommonJs });
    await engine.render('home');
    expect(existsSync(site.path('out'))).toBe(false);
    await engine.register(null, true);
    await engine.compile('source');
    const ending = useCommonJs ? 'html.cjs' : 'html.mjs';
    expect(site.files('out')).toEqual(
      ['template', 'views/home', 'views/partials/shop/row'].map((name) => `${name}.${ending}`),
    );
    const loaded = createRequire(import.meta.url)(site.path(`out/views/home.${ending}`));
    expect((loaded.default ?? loaded)(runtime).sites).toMatchObject([{ name: 'shop/row' }]);

    const next = site.engine({ outputPath: 'out', useCommonJs, renderTimePolicy: 'read-write' });
    expect([await next.render('home'), next.stats().compiles]).toEqual(['row', 0]);
  });

  test('only our own are replaced or removed', async () => {
    const site = makeSite({ ...views, 'out/notes.txt': 'mine', 'out/views/home.html.cjs': 'mine too' });
    const newer = '// stowlit:2 {}\n';
    site.write('out/template.html.cjs', newer);
    const log = { warn: vi.fn() };
    const engine = site.engine({ outputPath: 'out', renderTimePolicy: 'read-write' }, undefined, undefined, log);
    expect(await engine.render('home')).toBe('row');
    await engine.compile('source');
    expect(site.files('out')).toHaveLength(4);
    await engine.clearCache(true);
    const left = site.files('out').map((name) => readFileSync(site.path(`out/${name}`), 'utf8'));
    expect(left).toEqual(['mine', newer, 'mine too']);
    expect(log.warn.mock.calls.join()).toMatch(/not generated by stowlit.*version 2/s);
  });

  test('with no outputPath, a temporary folder lasts from the first write until close', async () => {
    const outputPathTempPrefix = `stowlit-test-${crypto.randomUUID()}-`;
    const folders = () => readdirSync(tmpdir()).filter((name) => name.startsWith(outputPathTempPrefix));
    const engine = makeSite(views).engine({ outputPathTempPrefix, renderTimePolicy: 'read-write' });
    await engine.compile('source');
    expect(folders()).toHaveLength(0);
    await engine.render('home');
    expect(folders()).toHaveLength(1);
    await engine.close();
    expect(folders()).toHaveLength(0);
  });

  test('a fetched copy goes under outputPath, and never among the sources', async () => {
    const server = await serve({ '/far.html': 'far é' });
    const site = makeSite(views);
    const options = { outputPath: 'out', partialsURL: server.url, renderTimePolicy: 'read-write' };
    await site.engine(options).render('far?a=/../../b');
    expect(await site.engine(options).render('far?a=/../../b')).toBe('far é');
    expect([server.requests.length, site.files('views').length, site.files('out').length]).toEqual([1, 3, 2]);
  });
});
