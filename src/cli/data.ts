import { basename, dirname, join, resolve } from 'node:path';
import { decode, parseContext } from '../cachiers/decode.ts';
import { fs, unlessMissing } from '../cachiers/files/disk.ts';
import { canonical } from '../cachiers/files/roots.ts';
import type { TemplateOpts } from '../options/index.ts';
import { fail } from '../runtime/errors.ts';
import type { Origin } from '../runtime/types.ts';
import type { Folder } from './folder.ts';

/** JSON usually comes from a program, in UTF-8, even where the templates are in a legacy encoding. */
function decodeJSON(bytes: Uint8Array, where: Omit<Origin, 'source'>, { encoding }: TemplateOpts): Origin {
  try {
    return { ...where, source: decode(bytes, { ...where, encoding: 'utf8' }) };
  } catch {
    return { ...where, source: decode(bytes, { ...where, encoding }) };
  }
}

/** The text of a JSON file. */
export function readJSON(file: string, options: TemplateOpts): Origin {
  const stats = unlessMissing(() => fs.statSync(file));
  if (!stats || stats.isDirectory()) fail('NOT_FOUND', `There is no data file "${file}".`);
  return decodeJSON(fs.readFileSync(file), { name: basename(file), file }, options);
}

/** The data in a JSON file, or for `-` on standard input. */
export async function readData(file: string, options: TemplateOpts): Promise<object> {
  if (file !== '-') return parseContext(readJSON(file, options));
  return parseContext(decodeJSON(Buffer.concat(await process.stdin.toArray()), { name: 'standard input' }, options));
}

/** The stored context's file, however the disk spells it, if there is one. */
export function contextFileOf({ path, config, cachier: { options } }: Folder): string | undefined {
  const folder = resolve(options.relativeTo, config.options.contextPath ?? path);
  const wanted = join(folder, `${options.defaultContextName}.${options.defaultContextExtension}`);
  const names = unlessMissing(() => fs.readdirSync(dirname(wanted)));
  const name = names?.find((each) => canonical(each) === canonical(basename(wanted)));
  return name && join(dirname(wanted), name);
}
