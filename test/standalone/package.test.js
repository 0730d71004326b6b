import { execSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { publint } from 'publint';
import { expect, test } from 'vitest';
import { makeApp, manifest, REPOSITORY } from '../support/app.js';

test('the packed package passes publint and attw', { timeout: 180_000 }, async () => {
  const app = makeApp();
  // A copy with no scripts, as packing would otherwise build again under the other tests.
  const pkgDir = app.path('node_modules/stowlit');
  app.write('node_modules/stowlit/package.json', JSON.stringify({ ...manifest, scripts: {} }));
  const tarball = join(pkgDir, execSync('npm pack --silent', { cwd: pkgDir, encoding: 'utf8' }).trim());
  const attw = join(REPOSITORY, 'node_modules/@arethetypeswrong/cli/dist/index.js');
  const { code, stdout } = await app.node(attw, tarball, '--no-definitely-typed', '--format', 'ascii');
  expect(code, stdout).toBe(0);
  rmSync(tarball);
  expect((await publint({ pkgDir, level: 'warning', strict: true })).messages).toEqual([]);
});
