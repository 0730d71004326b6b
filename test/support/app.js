import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { makeSite } from './site.js';

export const REPOSITORY = join(import.meta.dirname, '../..');
export const manifest = JSON.parse(readFileSync(join(REPOSITORY, 'package.json'), 'utf8'));

/** A project with these files, which has the built package and its dependencies. `node` and `stowlit` run there. */
export function makeApp(files) {
  const app = makeSite(files);
  for (const part of ['dist', 'package.json']) {
    cpSync(join(REPOSITORY, part), app.path(`node_modules/stowlit/${part}`), { recursive: true });
  }
  for (const name of Object.keys(manifest.dependencies)) {
    const link = app.path(`node_modules/${name}`);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(realpathSync(join(REPOSITORY, 'node_modules', name)), link, 'junction');
  }
  app.read = (name) => readFileSync(app.path(name), 'utf8');
  app.node = (...args) =>
    new Promise((resolve) => {
      execFile(process.execPath, args, { cwd: app.root, maxBuffer: Infinity }, (error, stdout, stderr) =>
        resolve({ code: error ? error.code : 0, stdout, stderr }),
      );
    });
  app.stowlit = (line) => app.node(`node_modules/stowlit/${manifest.bin.stowlit}`, ...line.split(' '));
  return app;
}

/** The result of a run that went well. */
export const printed = (stdout) => ({ code: 0, stdout, stderr: '' });
