import { build } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import { describeInChromium } from '../support/chromium.js';
import { serve } from '../support/server.js';
import { storeContract } from '../support/store-contract.js';

const APP = `
  import { DBCachier, Engine } from '../../src/browser.ts';
  import { indexedDBStore } from '../../src/cachiers/indexeddb/store.ts';
  import { runCase, storeContract } from '../support/store-contract.js';

  const engine = Engine.create(new DBCachier());
  const create = (name) => indexedDBStore({ name, factory: 'indexedDB', load: () => import('idb') });
  Object.assign(window, {
    write: (content) => engine.register([{ name: 'nav', content }], false, true).then(() => 'ok', (error) => error.message),
    render: () => engine.render('nav').catch((error) => error.code),
    async runContract() {
      const results = {};
      for (const each of storeContract) results[each.name] = await runCase(each, create).then(() => 'ok', String);
      return results;
    },
  });`;

describeInChromium('IndexedDB in a browser', (newPage) => {
  let script;
  beforeAll(async () => {
    const stdin = { contents: APP, resolveDir: import.meta.dirname };
    script = (await build({ stdin, bundle: true, write: false })).outputFiles[0].text;
  });

  async function openApp() {
    const { url } = await serve({
      '/': { headers: { 'content-type': 'text/html; charset=utf-8' }, body: '<script src="/app.js"></script>' },
      '/app.js': script,
      '/favicon.ico': '',
    });
    const page = await newPage();
    await page.goto(url);
    return { page, origin: new URL(url).origin, devtools: await page.context().newCDPSession(page) };
  }

  test('keeps the store contract', async () => {
    const { page } = await openApp();
    const results = await page.evaluate('runContract()');
    expect(results).toEqual(Object.fromEntries(storeContract.map(({ name }) => [name, 'ok'])));
    expect(page.problems).toEqual([]);
  });

  test('a write shows in a second tab', async () => {
    const { page, origin } = await openApp();
    const tab = await page.context().newPage();
    await tab.goto(origin);
    for (const content of ['one', 'two']) {
      await page.evaluate(`write('${content}')`);
      await expect.poll(() => tab.evaluate('render()'), { timeout: 10_000 }).toBe(content);
    }
  });

  test('a write succeeds after the site data was cleared', async () => {
    const { page, origin, devtools } = await openApp();
    await page.evaluate('write("old")');
    await devtools.send('Storage.clearDataForOrigin', { origin, storageTypes: 'indexeddb' });
    expect(await page.evaluate('write("new")')).toBe('ok');
    await page.reload();
    expect(await page.evaluate('render()')).toBe('new');
  });

  test('a full quota rejects the write, and the old entry renders', async () => {
    const { page, origin, devtools } = await openApp();
    await devtools.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: 200_000 });
    expect(await page.evaluate('write("old")')).toBe('ok');
    // Random, as the browser compresses what it stores.
    expect(await page.evaluate('write(Array.from({ length: 2e5 }, Math.random).join())')).toMatch(/quota is full/);
    expect([await page.evaluate('render()'), page.problems]).toEqual(['old', []]);
  });
});
