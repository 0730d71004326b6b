import { defineConfig } from 'tsdown';

export default defineConfig({
  entry: { index: 'src/index.ts', runtime: 'src/runtime/index.ts' },
  format: ['esm', 'cjs'],
  target: 'node20.19',
  dts: true,
  logLevel: 'warn',
});
