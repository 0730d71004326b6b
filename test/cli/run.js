import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from '../support/programs.js';

export const manifest = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
export const BIN = join(import.meta.dirname, '../..', manifest.bin.stowlit);

/** A folder with these files. `run` starts the built command there; `read` gives the files below a folder. */
export function project(files = {}) {
  const root = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  return {
    root,
    run: (line, input = '') =>
      new Promise((resolve) => {
        const args = [BIN, ...(Array.isArray(line) ? line : line.split(' ').filter(Boolean))];
        const done = (error, stdout, stderr) => resolve({ code: error ? error.code : 0, stdout, stderr });
        execFile(process.execPath, args, { cwd: root, maxBuffer: Infinity }, done).stdin.end(input);
      }),
    read: (folder) =>
      Object.fromEntries(
        readdirSync(join(root, folder), { recursive: true })
          .filter((name) => statSync(join(root, folder, name)).isFile())
          .map((name) => [name, readFileSync(join(root, folder, name), 'utf8')]),
      ),
  };
}

export const printed = (stdout) => ({ code: 0, stdout, stderr: '' });
