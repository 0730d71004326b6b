import { defineConfig } from 'tsdown';
import { smallAcorn } from './scripts/library/acorn.js';
import generateLibrary, { inRepository } from './scripts/library/index.js';
import { onDemand } from './scripts/library/on-demand.js';
import { writeScript } from './scripts/library/script.js';

await generateLibrary();

const unicodeEscape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

const common = {
  format: ['esm', 'cjs'],
  logLevel: 'warn',
  checks: { pluginTimings: false, mixedExports: false, legacyCjs: false },
};

const node = {
  ...common,
  entry: {
    index: 'src/index.ts',
    ejs: 'src/integrations/ejs/index.ts',
    'ejs-default': 'src/integrations/ejs/default.ts',
    format: 'src/integrations/format/index.ts',
    express: 'src/integrations/express.ts',
    fastify: 'src/integrations/fastify.ts',
    'fastify-default': 'src/integrations/fastify-default.ts',
    hapi: 'src/integrations/hapi.ts',
    cli: 'src/cli/bin.ts',
  },
  target: 'node20.19',
  dts: true,
  // Start-up time goes to finding, decoding and parsing files. So the engine is one minified file of ASCII.
  // Not compressed, which would rewrite the probe in `nameKeeper`.
  minify: { compress: false, mangle: { keepNames: true } },
  outputOptions: { codeSplitting: { groups: [{ name: 'engine', test: /src[\\/]index\.ts$/ }] } },
  plugins: [
    onDemand,
    {
      name: 'ascii',
      generateBundle(_, files) {
        for (const file of Object.values(files)) {
          if (file.type === 'chunk' && /js$/.test(file.fileName))
            file.code = file.code.replace(/[^\0-\x7f]/g, unicodeEscape);
        }
      },
    },
  ],
};

// By itself, so that precompiled templates load nothing of the engine.
const runtime = { ...common, entry: { runtime: 'src/runtime/public.ts' }, target: node.target, dts: true };

const WEB_COMPILER = inRepository('src/platform/web-compiler.ts');

const web = {
  ...common,
  platform: 'browser',
  target: 'es2023',
  fixedExtension: true,
  treeshake: { moduleSideEffects: false },
};

const browser = {
  ...web,
  entry: { browser: 'src/browser.ts' },
  dts: true,
  // Two files, so that a bundler can leave the engine out of an app that only uses the `html` tag.
  outputOptions: {
    codeSplitting: {
      groups: [
        { name: 'browser-markup', test: /src[\\/](runtime|compiler)[\\/].*(?<!\.d)\.ts$/, priority: 1 },
        { name: 'browser-engine', test: /src[\\/](cachiers|engine|options|platform)[\\/].*(?<!\.d)\.ts$/ },
      ],
    },
  },
  plugins: [
    {
      name: 'compiler-once',
      resolveId: (id, importer) =>
        id.endsWith('/compiler/index.ts') && importer !== WEB_COMPILER ? WEB_COMPILER : null,
    },
  ],
  hooks: { 'build:done': writeScript },
};

const SMALL_ACORN = '\0acorn';

// It has the browser build's exports, and so its types.
const lite = {
  ...web,
  entry: { lite: 'src/browser.ts' },
  dts: false,
  banner: '/*! Holds acorn (MIT): see LICENSES.txt. */',
  inputOptions: { resolve: { conditionNames: ['lite', 'browser', 'import', 'default'] } },
  plugins: [
    {
      name: 'small-acorn',
      resolveId: { order: 'pre', handler: (id) => (id === 'acorn' ? SMALL_ACORN : null) },
      load: (id) => (id === SMALL_ACORN ? smallAcorn() : null),
    },
  ],
};

export default defineConfig([node, runtime, browser, lite]);
