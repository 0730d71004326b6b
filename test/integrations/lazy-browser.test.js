import express from 'express';
import { expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { expressViews } from '../../src/integrations/express.ts';
import { describeInChromium } from '../support/chromium.js';
import { listen } from './site.js';

const partials = {
  page: `<!doctype html><title>Rows</title><table><tbody>
    <tr><td>top</td></tr>
    \${ lazy('rows', { rows: it.first }, \`<tr><td>wait 1</td></tr>\`) }
    <tr><td>middle</td></tr>
    \${ lazy('nested', {}, \`<tr><td>wait 2</td></tr><tr><td>wait 2 more</td></tr>\`) }
    <tr><td>bottom</td></tr>
  </tbody></table><p>End</p>`,
  rows: '${ repeat(await rows, (row) => `<tr><td>${ row }</td></tr>`) }',
  nested: '<tr><td>${ await it.second } ${ lazy(it.inner, {}, `wait 3`) }</td></tr>',
};

describeInChromium('lazy content under a Content Security Policy', (newPage) => {
  async function open(nonce) {
    const arrive = {};
    const pending = (name) => [name, new Promise((resolve) => Object.assign(arrive, { [name]: resolve }))];
    const data = Object.fromEntries(['first', 'second', 'inner'].map(pending));
    const app = express();
    expressViews(app, new Engine({ partials, timeout: 0 }));
    app.get('/', (_request, response) => {
      response.set('Content-Security-Policy', "default-src 'none'; script-src 'nonce-c2VjcmV0'");
      response.renderStream('page', data, { nonce });
    });
    const page = await newPage();
    await page.goto(await listen(app), { waitUntil: 'commit' });
    const rows = () => page.locator('body > table > tbody > tr').allTextContents();
    const shows = (expected) => expect.poll(rows, { timeout: 10_000 }).toEqual(expected);
    await shows(['top', 'wait 1', 'middle', 'wait 2', 'wait 2 more', 'bottom']);
    return { page, arrive, rows, shows };
  }

  test('table rows take the place of their placeholders, in any order', async () => {
    const { page, arrive, shows } = await open('c2VjcmV0');
    arrive.second('two');
    await shows(['top', 'wait 1', 'middle', 'two wait 3', 'bottom']);
    arrive.first(['<one>', '</template>']);
    await shows(['top', '<one>', '</template>', 'middle', 'two wait 3', 'bottom']);
    arrive.inner('three');
    await shows(['top', '<one>', '</template>', 'middle', 'two three', 'bottom']);
    expect(page.problems).toEqual([]);
  });

  test('with the wrong nonce the policy blocks the script', async () => {
    const { page, arrive, rows } = await open('d3Jvbmc');
    for (const resolve of Object.values(arrive)) resolve('');
    await page.waitForLoadState();
    expect(await rows()).toContain('wait 1');
    expect(page.problems.join()).toContain('Content Security Policy');
  });
});
