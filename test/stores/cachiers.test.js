import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import * as stowlit from '../../src/index.ts';
import { useDatabases } from '../support/databases.js';
import { startProgram } from '../support/programs.js';

const VERSION_1 = JSON.parse(readFileSync(new URL('../fixtures/v1/records.json', import.meta.url), 'utf8'));
const NEWER = '{"formatVersion":2}';

for (const database of useDatabases()) {
  const cachier = `${database.name}Cachier`;
  const Kind = Reflect.get(stowlit, cachier);
  function engineAt(place, options) {
    const engine = stowlit.Engine.create(new Kind({ ...database.options(place), ...options }));
    onTestFinished(() => engine.close());
    return engine;
  }
  const write = (engine, name, content) => engine.register([{ name, content }], false, true);
  const outcome = (rendering) => rendering.catch((error) => error.code);

  describe.skipIf(database.missing)(cachier, () => {
    test('renders what an earlier engine wrote', async () => {
      const first = engineAt('earlier');
      await write(first, 'home', '<p>${include`shop/row`}</p>');
      await write(first, 'shop/row', '${it.name}');
      await first.close();
      expect(await engineAt('earlier').render('home', { name: '<' })).toBe('<p>&lt;</p>');
    });

    test.each([undefined, 'read', 'read-write', 'read-write-and-close'])(
      "under policy %s, sees another engine's writes and deletes",
      async (renderTimePolicy) => {
        const [reader, writer] = [1, 2].map(() => engineAt(`shared-${renderTimePolicy}`, { renderTimePolicy }));
        const renderer = await reader.compile('${include`nav`}');
        for (const content of ['one', 'two']) {
          await write(writer, 'nav', content);
          await expect.poll(() => outcome(renderer({})), { timeout: 10_000 }).toBe(content);
        }
        await writer.unregister('nav');
        await expect.poll(() => outcome(renderer({})), { timeout: 10_000 }).toBe('NOT_FOUND');
      },
    );

    test('opens the records of version 1', async () => {
      for (const [key, text] of Object.entries(VERSION_1)) await database.putRaw('v1', key, text);
      expect(await engineAt('v1').render('home', { name: 'Zoë' })).toBe('<h1>Zoë</h1>héllo 2');
    });

    test('a damaged record fails its own renders, and no others', async () => {
      await database.putRaw('damaged', 'bad.html', '{"formatVer');
      const engine = engineAt('damaged');
      await database.putRaw('damaged', 'good.html', '{"formatVersion":1,"content":"fine"}');
      expect(await outcome(engine.render('good'))).toBe('fine');
      expect(await outcome(engine.render('bad'))).toBe('STORE');
    });

    test('clearing everything leaves sources and newer records', async () => {
      await database.putRaw('clear', '.stowlit/later', NEWER);
      const engine = engineAt('clear', { renderTimePolicy: 'read-write' });
      await write(engine, 'home', 'kept');
      await engine.render('home');
      await outcome(engine.clearCache(true));
      expect(await engine.render('home')).toBe('kept');
      await engine.close();
      expect(await database.getRaw('clear', '.stowlit/later')).toBe(NEWER);
    });

    test('keeps a process alive while it works, and no longer', async () => {
      const program = new URL('programs/never-closes.js', import.meta.url);
      const { ended } = startProgram(program, { cachier, options: database.options('idle') });
      expect(await ended).toEqual({ code: 0, output: 'sum 2\n' });
    });
  });
}

describe('DBCachier', () => {
  const [indexedDB, level] = useDatabases();

  test.each([
    [undefined, indexedDB, 'idb'],
    ['indexedDB', indexedDB, 'idb'],
    ['level', level, 'level'],
    ['classic-level', level, 'classic-level'],
  ])('with dbTypeName %s, uses that database', async (dbTypeName, database, library) => {
    const place = `chosen-${dbTypeName}`;
    const cachier = new stowlit.DBCachier({ ...database.options(place), dbTypeName });
    await cachier.register([{ name: 'nav', content: 'x' }], false, true);
    await cachier.close();
    expect(await database.getRaw(place, 'nav.html')).toContain('"content":"x"');
    expect(cachier.options.renderTimePolicy).toBe('read-all-on-init-when-empty');
    expect(Object.keys(await cachier.modules())).toEqual([library]);
  });

  test.each([
    ['./no-such-module', /neither a global IDBFactory nor a module/],
    ['acorn', /no abstract-level class/],
  ])('refuses dbTypeName %s', async (dbTypeName, message) => {
    const engine = stowlit.Engine.create(new stowlit.DBCachier({ ...level.options('refused'), dbTypeName }));
    await expect(engine.render('home')).rejects.toMatchObject({
      code: 'OPTION',
      message: expect.stringMatching(message),
    });
  });
});
