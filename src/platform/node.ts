import { resolve } from 'node:path';
import { nodeTransport } from '../cachiers/http/node-transport.ts';
import { isolate } from './isolate/index.ts';
import type { Platform } from './types.ts';

export const platform: Platform = {
  transport: nodeTransport,
  absolute: resolve,
  libraryURL: import.meta.url,
  httpModules: async () => ({ undici: await import('undici') }),
  isolate,
};
