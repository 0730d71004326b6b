import type { Transport } from '../cachiers/http/transport.ts';
import type { Program } from '../runtime/types.ts';

/** What differs between Node and the web. `#platform` resolves to one or the other, by the `browser` and `worker` conditions. */
export interface Platform {
  /** Makes HTTP requests. Without it, the global `fetch` does. */
  transport?: Transport;
  /** A path in full, where there are files. */
  absolute?(path: string): string;
  /** Where this library is installed, and its dependencies can be found from. */
  libraryURL?: string;
  /** The libraries behind `transport`, by name. */
  httpModules(): Promise<Record<string, unknown>>;
  /** Evaluates a template's code in a realm of its own, for option `isolate`. */
  isolate?(code: string, name: string): (runtime: object) => Program;
}
