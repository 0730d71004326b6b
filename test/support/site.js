import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { onTestFinished } from 'vitest';
import { Engine, FileCachier } from '../../src/index.ts';

/** A temporary folder holding `files`, which is removed when the running test ends. */
export function makeSite(files = {}) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'stowlit-site-')));
  const engines = [];
  const site = {
    root,
    path: (name) => join(root, name),
    write(name, content) {
      mkdirSync(dirname(site.path(name)), { recursive: true });
      writeFileSync(site.path(name), content);
    },
    files: (folder = '') =>
      readdirSync(site.path(folder), { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => relative(site.path(folder), join(entry.parentPath, entry.name)))
        .sort(),
    engine(options, ...rest) {
      engines.push(Engine.create(new FileCachier({ relativeTo: root, ...options }, ...rest)));
      return engines.at(-1);
    },
  };
  for (const [name, content] of Object.entries(files)) site.write(name, content);
  onTestFinished(async () => {
    await Promise.all(engines.map((engine) => engine.close()));
    rmSync(root, { recursive: true, force: true });
  });
  return site;
}
