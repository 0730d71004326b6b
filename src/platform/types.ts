import type { Transport } from '../cachiers/http/transport.ts';

/** What differs between Node and the web. `#platform` resolves to one or the other, by the `browser` and `worker` conditions. */
export interface Platform {
  /** Makes HTTP requests. Without it, the global `fetch` does. */
  transport?: Transport;
  /** The libraries behind `transport`, by name. */
  httpModules(): Promise<Record<string, unknown>>;
}
