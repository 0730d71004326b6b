export * from './browser.ts';
export { FileCachier } from './cachiers/files/cachier.ts';
export { DBCachier, LevelCachier } from './cachiers/level/cachier.ts';
export { RedisCachier } from './cachiers/redis/cachier.ts';
export { __express } from './integrations/view-engine.ts';
export type { FileOptions, RedisOptions } from './options/index.ts';
