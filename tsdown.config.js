import { defineConfig } from 'tsdown';
import generateLibrary from './scripts/library/index.js';

await generateLibrary();

export default defineConfig({
  entry: {
    index: 'src/index.ts',
    ejs: 'src/integrations/ejs/index.ts',
    'ejs-default': 'src/integrations/ejs/default.ts',
    format: 'src/integrations/format/index.ts',
    express: 'src/integrations/express.ts',
    fastify: 'src/integrations/fastify.ts',
    hapi: 'src/integrations/hapi.ts',
    runtime: 'src/runtime/public.ts',
    cli: 'src/cli/bin.ts',
  },
  format: ['esm', 'cjs'],
  target: 'node20.19',
  dts: true,
  logLevel: 'warn',
});
