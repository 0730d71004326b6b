// Measures what users download, gzipped, and fails when something has outgrown its limit. Build first.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { Engine } from 'stowlit';

const REPOSITORY = join(import.meta.dirname, '..');
const PAGE =
  '<h1>${title}</h1><ul>${repeat(it.links, (link) => `<li><a href="${link.url}">${link.name}</a></li>`)}</ul>${include`footer`}';
const AWAITING = PAGE.replace('include', 'await include');
const AWAITING_ROWS = AWAITING.replace('(link)', 'async (link)').replace('link.url', 'await link.url');
const FOOTER = '<footer>${it.year}</footer>';

const app = mkdtempSync(join(tmpdir(), 'stowlit-size-'));
process.on('exit', () => rmSync(app, { recursive: true }));
for (const folder of ['views', 'node_modules']) mkdirSync(join(app, folder));
symlinkSync(REPOSITORY, join(app, 'node_modules/stowlit'), 'junction');
writeFileSync(join(app, 'views/footer.html'), FOOTER);

const bundled = (contents) =>
  buildSync({ stdin: { contents, resolveDir: app }, bundle: true, minify: true, format: 'esm', write: false })
    .outputFiles[0].text;

function precompiled(page, exports) {
  writeFileSync(join(app, 'views/page.html'), page);
  execFileSync(process.execPath, [join(REPOSITORY, 'dist/cli.mjs'), 'build', 'views', '--out', 'built'], { cwd: app });
  return bundled(`export { ${exports} } from './built'`);
}

const serialized = async (options, page = PAGE) =>
  `${await new Engine({ ...options, partials: { footer: FOOTER } }).compile(page)}`;

const engineFrom = (entry) => bundled(`export { Engine, IndexedDBCachier } from '${entry}'`);

// In kB of 1,000 bytes. What misses its target is `heldAt` about what it is now.
const SUBJECTS = [
  { name: 'Precompiled template with the runtime', target: 7, text: precompiled(PAGE, 'render') },
  { name: '  with an await', target: 7, text: precompiled(AWAITING, 'render') },
  { name: '  with one more in a callback', target: 7, heldAt: 7.5, text: precompiled(AWAITING_ROWS, 'render') },
  { name: '  with stream', text: precompiled(PAGE, 'render, stream') },
  { name: 'Serialized template, policy none', target: 8, text: await serialized({ renderTimePolicy: 'none' }) },
  { name: '  with an await', target: 8, text: await serialized({ renderTimePolicy: 'none' }, AWAITING) },
  {
    name: '  with one more in a callback',
    target: 8,
    heldAt: 8.2,
    text: await serialized({ renderTimePolicy: 'none' }, AWAITING_ROWS),
  },
  { name: '  able to read from a URL', text: await serialized({ partialsURL: 'https://example.com/' }) },
  { name: 'Browser engine, stowlit/lite bundled', target: 60, heldAt: 85, text: engineFrom('stowlit/lite') },
  { name: '  stowlit.min.js', target: 60, heldAt: 97, text: readFileSync(join(REPOSITORY, 'dist/stowlit.min.js')) },
  { name: '  stowlit bundled', target: 60, heldAt: 135, text: engineFrom('stowlit') },
  { name: 'Only the html tag', text: bundled("export { html } from 'stowlit'") },
];

for (const { name, target, heldAt = target, text } of SUBJECTS) {
  const size = gzipSync(text, { level: 9 }).length / 1000;
  const verdict = size > heldAt ? `FAILS its limit of ${heldAt}` : size > target ? `MISSED, held at ${heldAt}` : 'met';
  console.log(`${name.padEnd(40)}${size.toFixed(2).padStart(7)} kB${target ? `   target ${target}: ${verdict}` : ''}`);
  if (size > heldAt) process.exitCode = 1;
}
