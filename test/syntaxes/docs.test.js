import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { makeSite } from '../support/site.js';

describe.each(['syntaxes', 'formatters', 'moving'])('docs/%s.md', (page) => {
  const blocks = [
    ...readFileSync(`docs/${page}.md`, 'utf8').matchAll(/^```(\w+)(?: title="(.+)")?\n([\s\S]*?)\n```$/gm),
  ];
  const files = Object.fromEntries(blocks.filter((block) => block[2]).map(([, , name, text]) => [name, text]));
  const samples = blocks.filter(([, language]) => language === 'js').map((block, index) => [index + 1, block[3]]);

  test.each(samples)('sample %i prints what its comments say', (_, code) => {
    const site = makeSite({ ...files, 'sample.mjs': code });
    mkdirSync(site.path('node_modules'));
    symlinkSync(process.cwd(), site.path('node_modules/stowlit'), 'junction');
    const printed = execFileSync(process.execPath, ['sample.mjs'], { cwd: site.root, encoding: 'utf8' });
    expect(printed.trimEnd().split('\n')).toEqual([...code.matchAll(/; \/\/ (.*)/g)].map(([, line]) => line));
  });
});
