import type { Platform } from './types.ts';

export const platform: Platform = {
  httpModules: async () => ({}),
};
