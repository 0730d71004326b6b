// Installs the committed package as a user would, from a tarball and from git, and renders a folder in each way.
// It needs the registry, so it is not part of `npm test`.
import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';

const REPOSITORY = join(import.meta.dirname, '..');
const USE = "Engine.create(new FileCachier()).render('home', { name: '<' }).then(console.log);";
const FILES = {
  'package.json': '{ "private": true }',
  'views/home.html': '<p>${include`name`}</p>',
  'views/partials/name.html': '${name}',
  'data.json': '{ "name": "<" }',
  'main.mjs': `import { Engine, FileCachier } from 'stowlit'; ${USE}`,
  'main.cjs': `const { Engine, FileCachier } = require('stowlit'); ${USE}`,
  'built.mjs': "import { render } from './out/index.js'; console.log(await render('home', { name: '<' }));",
};

const run = (command, cwd) => execSync(command, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim();

const scratch = mkdtempSync(join(tmpdir(), 'stowlit-install-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

const tarball = run(`npm pack --silent --pack-destination "${scratch}"`, REPOSITORY).split('\n').at(-1);

for (const [way, from] of [
  ['tarball', join(scratch, tarball)],
  ['git', `git+${pathToFileURL(REPOSITORY)}`],
]) {
  const app = join(scratch, way);
  for (const [name, content] of Object.entries(FILES)) {
    mkdirSync(dirname(join(app, name)), { recursive: true });
    writeFileSync(join(app, name), content);
  }
  run(`npm install --no-audit --no-fund --prefer-offline "${from}"`, app);
  run('npx --no stowlit build views --out out --minify', app);
  const uses = [
    'node main.mjs',
    'node main.cjs',
    'node built.mjs',
    'npx --no stowlit render views/home.html --data data.json',
  ];
  for (const command of uses) assert.equal(run(command, app), '<p>&lt;</p>', `${way}: ${command}`);
  console.log(`Installed from ${way}: import, require, the command and a build all render.`);
}
