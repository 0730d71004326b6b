// What the text of the library offers in every build. Nothing imports this: `scripts/library/` starts from it.
export { compileHelper, compileTemplate, scriptSafe } from '../../compiler/index.ts';
export { anyName, collectionLoader } from '../../runtime/collection.ts';
export * from '../../runtime/index.ts';
export { Cachier } from '../cachier.ts';
export { IndexedDBCachier } from '../indexeddb/cachier.ts';
export { reviveClosed, wiredLoader } from './revive/closed.ts';
export { reviveReading } from './revive/reading.ts';
