// `stowlit/runtime`. Modules that were built long ago import these by name, so none may go or change its meaning.
export { anyName } from './collection.ts';
export * from './index.ts';
export { precompiled, renderPrecompiled, streamPrecompiled } from './precompiled.ts';
export type { RunOptions } from './run-options.ts';
