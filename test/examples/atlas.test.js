import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { parse } from 'parse5';
import { afterAll, beforeAll, expect, test } from 'vitest';
import world from 'world-countries';
import { describeInChromium } from '../support/chromium.js';

const out = mkdtempSync(join(tmpdir(), 'stowlit-atlas-'));
const read = (file) => readFileSync(join(out, file), 'utf8');
let printed;

beforeAll(async () => {
  printed = await promisify(execFile)(process.execPath, ['examples/atlas/build.js', out]);
});
afterAll(() => rmSync(out, { recursive: true }));

test('it says where the pages are and how long they took', () => {
  expect(printed.stdout).toContain(out);
  expect(printed.stdout).toMatch(new RegExp(`${world.length + 1} pages .* in \\d+ ms`));
  expect(printed.stderr).toBe('');
});

test('every page is well formed, credits the data, and links only to files that exist', () => {
  const pages = readdirSync(out).filter((file) => file.endsWith('.html'));
  expect(pages).toHaveLength(world.length + 1);
  const targets = new Set();
  for (const file of pages) {
    const text = read(file);
    const faults = [];
    parse(text, { onParseError: ({ code }) => faults.push(code) });
    expect(faults, file).toEqual([]);
    expect(text, file).toMatch(/world-countries[\s\S]*Open Database License/);
    expect(text, file).not.toMatch(/undefined|NaN|invalid|&lt;|&amp;#/);
    for (const [, target] of text.matchAll(/ (?:href|src)="(?!https:)([^"#]+)/g)) targets.add(target);
  }
  expect(targets.size).toBeGreaterThan(world.length * 3);
  expect([...targets].filter((target) => !existsSync(join(out, target)))).toEqual([]);
});

test('each country has its native names, and links to its neighbours', () => {
  for (const { cca3, name, borders } of world) {
    const text = read(`${cca3.toLowerCase()}.html`).replaceAll('&#39;', "'");
    for (const { common } of Object.values(name.native)) expect(text).toContain(`<bdi>${common}</bdi>`);
    const linked = [...text.matchAll(/class="card" href="(\w+)/g)].map(([, id]) => id.toUpperCase());
    expect(linked, cca3).toEqual(borders);
  }
});

describeInChromium('in a browser', (newPage) => {
  test('the search, the map and the arrow keys work from files', async () => {
    const page = await newPage();
    await page.goto(`${pathToFileURL(join(out, 'index.html'))}`);
    await page.fill('[name=q]', 'SCHWEIZ');
    expect(await page.innerText('#found')).toBe('1 place matches “SCHWEIZ”');
    await page.click('.card:visible');
    await page.waitForURL(/che\.html/);
    expect(await page.$eval('figure img', (image) => image.decode().then(() => image.alt))).toBe('Map of Switzerland');
    await page.keyboard.press('ArrowRight');
    await page.waitForURL(/syr\.html/);
    expect(page.problems).toEqual([]);
  });
});
