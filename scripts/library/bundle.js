// Bundles the engine into one flat module that needs no `import`, as a serialized renderer has none.
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { Rolldown } from 'tsdown';
import { smallAcorn } from './acorn.js';
import { members, whole } from './wrap.js';

/** A path below the source folder, in full. */
export const path = (below) => fileURLToPath(new URL(`../../src/${below}`, import.meta.url));

const VIRTUAL = '\0virtual:';
const PACKAGES = 'cachiers/serialize/revive/packages.ts';

function idb() {
  const stdin = { contents: "import { wrap } from 'idb'; result = { wrap };", resolveDir: path('.') };
  const { outputFiles } = buildSync({ stdin, bundle: true, write: false, legalComments: 'none' });
  return `${whole(outputFiles[0].text)} export default whole;`;
}

/** Node's own modules are asked for by what uses them, so that all else also runs in a browser. */
async function builtIn(name) {
  const names = Object.keys(await import(name)).filter((each) => each !== 'default');
  return `const whole = /* @__PURE__ */ process.getBuiltinModule('${name}');${members(names)}`;
}

/**
 * `modules` replaces imports by name: each value is the code to use instead.
 * In it, as in `entry`, `@/` stands for the source folder.
 */
export async function bundle(entry, modules) {
  const virtual = {
    entry: () => entry,
    acorn: smallAcorn,
    idb,
    ...Object.fromEntries(Object.entries(modules).map(([name, code]) => [name, () => code])),
  };
  const plugin = {
    name: 'library',
    resolveId(given) {
      if (given.startsWith('@/')) return path(given.slice(2));
      const id = given.replace(/^(\.\.?\/)+/, '');
      return Object.hasOwn(virtual, id) || id.startsWith('node:') ? VIRTUAL + id : null;
    },
    load(id) {
      if (!id.startsWith(VIRTUAL)) return null;
      const name = id.slice(VIRTUAL.length);
      return virtual[name]?.() ?? builtIn(name);
    },
    transform(code, id) {
      if (id.startsWith('\0') || id === path(PACKAGES)) return null;
      const rewritten = code
        .replace(/(?<!typeof )\bimport\(['"]idb['"]\)/g, 'Promise.resolve(bundledIdb)')
        .replace(/(?<!typeof )\bimport\((?=['"])/g, 'importPackage(')
        .replace(/\bimport\.meta\.url\b/g, 'ownURL()');
      const imports = `import bundledIdb from 'idb'; import { importPackage, ownURL } from '@/${PACKAGES}';`;
      return rewritten === code ? null : imports + rewritten;
    },
  };
  const { output } = await Rolldown.build({
    input: 'entry',
    platform: 'neutral',
    plugins: [plugin],
    treeshake: { moduleSideEffects: false },
    write: false,
    output: { format: 'esm' },
  });
  return output[0].code;
}
