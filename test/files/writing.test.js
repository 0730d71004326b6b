import { readFileSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { makeSite } from '../support/site.js';

const save = (engine, name, content) => engine.register([{ name, content }], false, true);

test.each(['old', '${'])('a write replaces the page of its name, which held %s', async (old) => {
  const site = makeSite({ 'views/home.html': old });
  const engine = site.engine();
  await engine.render('home').catch(() => {});
  await save(engine, 'home', 'new');
  expect([await engine.render('home'), site.files()]).toEqual(['new', ['views/home.html']]);
  await engine.cachier.write('home', 'newer', true);
  expect(await site.engine().render('home')).toBe('newer');
  expect(engine.cachier.readWriteName('home')).toBe(site.path('views/home.html'));
});

test('a page that includes its own name is left alone, and gets its partial', async () => {
  const site = makeSite({ 'views/user.html': 'page ${include`user`}' });
  const engine = site.engine();
  for (const version of ['one', 'two']) {
    await save(engine, 'user', version);
    expect(await engine.render('user')).toBe(`page ${version}`);
  }
  expect(readFileSync(site.path('views/partials/user.html'), 'utf8')).toBe('two');
});

test('dirs lists only the folders of its own call', async () => {
  const engine = makeSite().engine();
  await engine.cachier.write('shop/row', 'x', true);
  expect((await save(engine, 'shop/cell', 'x')).dirs).toEqual([]);
});

test('reading everything refuses an oversized file by its size, unread', async () => {
  const site = makeSite({ 'views/huge.html': 'x'.repeat(10_000) });
  // More than Node can read into one buffer, and it takes no room on the disk.
  truncateSync(site.path('views/huge.html'), 2 ** 32);
  await expect(site.engine().register(null, true)).rejects.toMatchObject({ code: 'LIMIT' });
});
