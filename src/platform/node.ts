import { nodeTransport } from '../cachiers/http/node-transport.ts';
import type { Platform } from './types.ts';

export const platform: Platform = {
  transport: nodeTransport,
  httpModules: async () => ({ undici: await import('undici') }),
};
