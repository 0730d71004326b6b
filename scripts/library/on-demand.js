// Keeps acorn and the text for `toString` out of a start-up on Node. Both are needed synchronously, and only a
// `require` in a CommonJS file is both that and something that an app's bundler can follow.
import { readFileSync } from 'node:fs';
import { transformSync } from 'esbuild';
import { inRepository } from './index.js';

const ON_DEMAND = `exports.acorn = () => require('./acorn.cjs');
exports.libraryText = () => require('./library.cjs');
`;

const read = (path) => readFileSync(inRepository(path), 'utf8');

/** Minified, it loads in half the time. */
const acorn = () =>
  transformSync(read('node_modules/acorn/dist/acorn.mjs'), {
    format: 'cjs',
    minify: true,
    banner: '/*! acorn, MIT: see LICENSES.txt. */',
  }).code;

export const onDemand = {
  name: 'on-demand',
  resolveId: {
    order: 'pre',
    handler: (id, importer) =>
      ['#acorn', '#library'].includes(id) && !/\.d\.[cm]?ts$/.test(importer)
        ? { id: './on-demand.cjs', external: true }
        : null,
  },
  generateBundle({ format }) {
    if (format !== 'es') return;
    const generated = read('src/cachiers/serialize/node.generated.ts');
    this.emitFile({ type: 'asset', fileName: 'on-demand.cjs', source: ON_DEMAND });
    this.emitFile({ type: 'asset', fileName: 'acorn.cjs', source: acorn() });
    this.emitFile({ type: 'asset', fileName: 'library.cjs', source: generated.replace(/^.*? =>/, 'module.exports =') });
  },
};
