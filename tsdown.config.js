import { defineConfig } from 'tsdown';
import generateLibrary, { inRepository } from './scripts/library/index.js';
import { writeScript } from './scripts/library/script.js';

await generateLibrary();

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
    runtime: 'src/runtime/public.ts',
    cli: 'src/cli/bin.ts',
  },
  target: 'node20.19',
  dts: true,
};

const WEB_COMPILER = inRepository('src/platform/web-compiler.ts');

const browser = {
  ...common,
  entry: { browser: 'src/browser.ts' },
  platform: 'browser',
  target: 'es2023',
  fixedExtension: true,
  dts: true,
  treeshake: { moduleSideEffects: false },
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

export default defineConfig([node, browser]);
