import { describe, expect, onTestFinished, test } from 'vitest';
import { useDatabases } from '../support/databases.js';

const DERIVED = '.stowlit/code/a.html';
const NEWER = '{"formatVersion":2, and then anything';
const DAMAGED = ['', '{"formatVersion":1,"content":"cut o', 'null', '"text"', '{"formatVersion":1,"content":5}'];
const storeError = (pattern) => ({ code: 'STORE', message: expect.stringMatching(pattern) });

for (const database of useDatabases()) {
  async function storeWith(raw) {
    const place = crypto.randomUUID();
    for (const [key, text] of Object.entries(raw)) await database.putRaw(place, key, text);
    const store = database.store(place);
    onTestFinished(() => store.close());
    return { store, place, getRaw: (key) => store.close().then(() => database.getRaw(place, key)) };
  }

  describe.skipIf(database.missing)(`records in ${database.name}`, () => {
    test('carry their version first, and keep half a surrogate pair', async () => {
      const { store, getRaw } = await storeWith({});
      await store.set('a.html', { content: '\ud83d' });
      expect(await getRaw('a.html')).toBe('{"formatVersion":1,"content":"\\ud83d"}');
      expect(await store.get('a.html')).toEqual({ content: '\ud83d' });
    });

    test.each(['a.html', DERIVED])('a newer one at %s is an error and is left untouched', async (key) => {
      const { store, getRaw } = await storeWith({ [key]: NEWER });
      const refusal = storeError(/a\.html.*format version 2.*Upgrade/);
      await expect(store.get(key)).rejects.toMatchObject(refusal);
      await expect(store.set(key, { content: 'x' })).rejects.toMatchObject(refusal);
      await expect(store.delete(key)).rejects.toMatchObject(refusal);
      expect(await getRaw(key)).toBe(NEWER);
    });

    test('a batch that cannot be written whole writes nothing', async () => {
      const { store } = await storeWith({ 'z.html': NEWER });
      await store.set('a.html', { content: 'old' });
      const batch = ['a.html', 'b.html', 'z.html'].map((key) => [key, { content: 'new' }]);
      await expect(store.setMany(batch)).rejects.toMatchObject({ code: 'STORE' });
      expect([await store.get('a.html'), await store.get('b.html')]).toEqual([{ content: 'old' }, undefined]);
    });

    test.each(DAMAGED)('a source damaged to %j is an error until it is written again', async (text) => {
      const { store } = await storeWith({ 'a.html': text });
      await expect(store.get('a.html')).rejects.toMatchObject(storeError(/"a\.html".* is damaged/));
      await expect(store.entries()).rejects.toMatchObject(storeError(/"a\.html".* is damaged/));
      await store.set('a.html', { content: 'mended' });
      expect(await store.get('a.html')).toEqual({ content: 'mended' });
    });

    test('a damaged derived one is a miss', async () => {
      const { store } = await storeWith({ [DERIVED]: DAMAGED[1] });
      expect([await store.get(DERIVED), await store.entries()]).toEqual([undefined, []]);
    });

    test("a watcher hears others' writes and deletes, and not its own", async () => {
      const { store, place } = await storeWith({});
      const other = database.store(place);
      onTestFinished(() => other.close());
      const heard = [];
      await store.watch((key) => heard.push(key));
      await store.set('own.html', { content: '' });
      await other.set('theirs.html', { content: '' });
      await other.delete('own.html');
      await expect.poll(() => heard, { timeout: 10_000 }).toEqual(['theirs.html', 'own.html']);
    });
  });
}
