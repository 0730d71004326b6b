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

const serialized = async (options) => `${await new Engine({ ...options, partials: { footer: FOOTER } }).compile(PAGE)}`;

// In kB of 1,000 bytes. The browser engine misses its target, so it is `heldAt` about what it is now.
const SUBJECTS = [
  { name: 'Precompiled template with the runtime', target: 7, text: precompiled(PAGE, 'render') },
  { name: '  with an await', text: precompiled(PAGE.replace('include', 'await include'), 'render') },
  { name: '  with stream', text: precompiled(PAGE, 'render, stream') },
  { name: 'Serialized template, policy none', target: 8, text: await serialized({ renderTimePolicy: 'none' }) },
  { name: '  able to read from a URL', text: await serialized({ partialsURL: 'https://example.com/' }) },
  {
    name: 'Browser engine, stowlit.min.js',
    target: 60,
    heldAt: 115,
    text: readFileSync(join(REPOSITORY, 'dist/stowlit.min.js')),
  },
  {
    name: 'Browser engine, bundled by esbuild',
    target: 60,
    heldAt: 155,
    text: bundled("export { Engine, IndexedDBCachier } from 'stowlit'"),
  },
  { name: '  only the html tag', text: bundled("export { html } from 'stowlit'") },
];

for (const { name, target, heldAt = target, text } of SUBJECTS) {
  const size = gzipSync(text, { level: 9 }).length / 1000;
  const verdict = size > heldAt ? `FAILS its limit of ${heldAt}` : size > target ? `MISSED, held at ${heldAt}` : 'met';
  console.log(`${name.padEnd(40)}${size.toFixed(2).padStart(7)} kB${target ? `   target ${target}: ${verdict}` : ''}`);
  if (size > heldAt) process.exitCode = 1;
}
