// The platform of a renderer that was serialized on Node, and may be revived anywhere.
import { nodeTransport } from '../cachiers/http/node-transport.ts';
import type { Transport } from '../cachiers/http/transport.ts';
import { requirePackage } from '../cachiers/serialize/revive/packages.ts';
import type { Platform } from './types.ts';

/** The global `fetch`. Node's takes TLS options only through an agent, whose class it shows nowhere else. */
const builtInTransport: Transport = () => {
  const agents = new Map<string, unknown>();
  return {
    fetch(url, { ca, cert, key, rejectUnauthorized, ...init }) {
      const connect = { ca, cert, key, rejectUnauthorized };
      const id = JSON.stringify(connect);
      const Agent = id !== '{}' && Reflect.get(globalThis, Symbol.for('undici.globalDispatcher.1'))?.constructor;
      if (Agent && !agents.has(id)) agents.set(id, new Agent({ connect }));
      return fetch(url, { dispatcher: agents.get(id), ...init } as RequestInit);
    },
  };
};

export const platform: Platform = {
  transport() {
    try {
      requirePackage('undici');
      return nodeTransport();
    } catch {
      return builtInTransport();
    }
  },
  httpModules: async () => ({}),
};
