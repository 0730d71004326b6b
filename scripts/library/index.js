// Fixes the text that `renderer.toString()` is made from, so that no later minifier or coverage tool can touch it.
import { existsSync, readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const outputFor = (platform) => inRepository(`src/cachiers/serialize/${platform}.generated.ts`);

const COMMON = "export * from '@/cachiers/serialize/exports.ts';";
const ON_NODE = `
  export { FileCachier } from '@/cachiers/files/cachier.ts';
  export { LevelCachier } from '@/cachiers/level/cachier.ts';
  export { RedisCachier } from '@/cachiers/redis/cachier.ts';`;

/** The lines of the library for one of the files in `src/platform`. */
export async function libraryFor(platform, exports, modules) {
  const [{ bundle }, { declarationLines }] = await Promise.all([import('./bundle.js'), import('./declarations.js')]);
  return declarationLines(
    await bundle(COMMON + exports, { '#platform': `export * from '@/platform/${platform}.ts';`, ...modules }),
  );
}

async function write(name, platform, exports) {
  // The renderers inside a serialized one are never seen, so they need no `toString`.
  const text = await libraryFor(platform, exports, { '#serialize': "export const serialize = () => '';" });
  const temporary = `${outputFor(name)}.${process.pid}.generated.ts`;
  writeFileSync(temporary, `export const libraryText = (): string => ${JSON.stringify(text)};\n`);
  renameSync(temporary, outputFor(name));
}

function isCurrent(output) {
  const inputs = ['src', 'scripts/library'].flatMap((folder) =>
    readdirSync(inRepository(folder), { recursive: true })
      .filter((name) => /(?<!\.generated)\.[jt]s$/.test(name))
      .map((name) => inRepository(`${folder}/${name}`)),
  );
  const made = existsSync(output) && statSync(output).mtimeMs;
  return made && [...inputs, inRepository('package-lock.json')].every((file) => statSync(file).mtimeMs < made);
}

/** Writes the generated modules, unless they are newer than all that they are made from. */
export default async function generateLibrary() {
  if (!isCurrent(outputFor('node'))) await write('node', 'portable', ON_NODE);
  if (!isCurrent(outputFor('web'))) await write('web', 'web', '');
}
