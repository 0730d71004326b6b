import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, onTestFinished, test } from 'vitest';

const PROGRAMS = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];

const executablePath =
  process.env.CHROMIUM_PATH ||
  PROGRAMS.flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name))).find(
    existsSync,
  );

/**
 * A suite that shares one Chromium. Where there is none it is skipped, and fails if `CI` is set.
 *
 * `define` gets `newPage(contextOptions?)`, which opens a page in a fresh profile that lasts for the running test.
 * `page.problems` collects its uncaught errors and console errors; `page.context().newPage()` opens a second tab.
 */
export function describeInChromium(title, define) {
  if (!executablePath) {
    const message = 'Chromium was not found: put it on PATH, or set CHROMIUM_PATH';
    test(title, ({ skip }) => {
      if (process.env.CI) throw new Error(message);
      skip(message);
    });
    return;
  }
  describe(title, () => {
    let browser;
    beforeAll(async () => {
      browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
    });
    afterAll(() => browser?.close());
    define(async (contextOptions) => {
      const context = await browser.newContext(contextOptions);
      onTestFinished(() => context.close());
      const page = await context.newPage();
      page.problems = [];
      page.on('pageerror', (error) => page.problems.push(error.message));
      page.on('console', (entry) => entry.type() === 'error' && page.problems.push(entry.text()));
      return page;
    });
  });
}
