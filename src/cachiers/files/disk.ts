import type { Stats } from 'node:fs';
import { basename, dirname, join } from 'node:path';

// Importing node:fs as a module would load its streams too, which slows every start.
export const fs = process.getBuiltinModule('node:fs');

const MISSING = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'];

/** The result, or nothing if a file that it needs is not there. */
export function unlessMissing<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (!MISSING.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  }
}

export const statOf = (path: string): Stats | undefined =>
  unlessMissing(() => fs.statSync(path, { throwIfNoEntry: false }));

/** The first bytes of a file. */
export function headOf(file: string, length: number): Buffer {
  const head = Buffer.alloc(length);
  const descriptor = fs.openSync(file, 'r');
  try {
    return head.subarray(0, fs.readSync(descriptor, head));
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Makes a folder, and returns those that were not there, outermost first. */
export function makeFolder(folder: string): string[] {
  const first = fs.mkdirSync(folder, { recursive: true });
  const created = [];
  for (let path = folder; first && path.length >= first.length; path = dirname(path)) created.unshift(path);
  return created;
}

/** A file's new content. */
export interface Replacement {
  file: string;
  content: string | Uint8Array;
  /** It has to be on the disk, and not only in its cache, before it takes the old one's place. */
  durable?: boolean;
}

/** Replaces files, each atomically. None is touched until all of the new content has been written. */
export async function replaceFiles(replacements: Replacement[]): Promise<void> {
  const staged: [temporary: string, file: string][] = [];
  try {
    for (const { file, content, durable } of replacements) {
      const old = fs.statSync(file, { throwIfNoEntry: false });
      if (old && !old.isFile()) throw new Error(`${file} is not a file.`);
      const temporary = join(dirname(file), `.${basename(file).slice(0, 40)}.${crypto.randomUUID()}.tmp`);
      const handle = await fs.promises.open(temporary, 'wx');
      staged.push([temporary, file]);
      try {
        await handle.writeFile(content);
        if (old) await handle.chmod(old.mode);
        if (durable) await handle.sync();
      } finally {
        await handle.close();
      }
    }
    // With no wait in between, so that no render sees some of them new and others old.
    for (const [temporary, file] of staged) fs.renameSync(temporary, file);
  } catch (error) {
    for (const [temporary] of staged) fs.rmSync(temporary, { force: true });
    throw error;
  }
}
