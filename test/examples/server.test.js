import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { describeInChromium } from '../support/chromium.js';

let child;
let url;

beforeAll(async () => {
  const env = { ...process.env, PORT: '0', PANEL_DELAY: '200' };
  child = spawn(process.execPath, ['examples/server/server.js'], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const [line] = await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
  [url] = /http:\S+/.exec(line);
});
afterAll(() => child.kill());

test('the search form finds countries, and prints the query as text', async () => {
  const search = async (q) => (await fetch(`${url}index.html?${new URLSearchParams({ q })}`)).text();
  expect((await search('reykjavík')).match(/class="card" href="\w+/g)).toEqual(['class="card" href="isl']);
  const page = await search('"><b>');
  expect(page).toContain('No places match “&quot;&gt;&lt;b&gt;”');
  expect(page).not.toContain('"><b>');
});

test.each([
  ['', 200, 'text/html'],
  ['maps/nzl.svg', 200, 'image/svg+xml'],
  ['flags/nzl.svg', 200, 'image/svg+xml'],
  ['atlas.css', 200, 'text/css'],
  ['nowhere.html', 404, 'text/html'],
])('/%s is a %i of %s', async (path, status, type) => {
  const response = await fetch(url + path);
  expect([response.status, response.headers.get('content-type').split(';')[0]]).toEqual([status, type]);
});

test('the rest of the page is sent before the slow panel', async () => {
  const text = await (await fetch(`${url}rus.html`)).text();
  expect(text).toMatch(/Measuring…[\s\S]*<footer>[\s\S]*href="can\.html"/);
});

describeInChromium('in a browser', (newPage) => {
  test('the slow rows land in their table under the CSP', async () => {
    const page = await newPage();
    const response = await page.goto(`${url}rus.html`);
    expect(response.headers()['content-security-policy']).toContain("script-src 'nonce-");
    const names = await page.locator('#ranking tbody > tr > td:nth-child(2)').allInnerTexts();
    expect(names).toEqual(['Russia', 'Antarctica', 'Canada', 'China', 'United States']);
    expect(await page.locator('.waiting').count()).toBe(0);
    expect(page.problems).toEqual([]);
  });
});
