import type { FetchOptions } from '../../options/index.ts';
import type { ReplyHeaders } from './copy.ts';

/** The part of a `Response` that the client reads. */
export interface Reply {
  status: number;
  type?: string;
  url?: string;
  headers: ReplyHeaders;
  body: { getReader(): { read(): Promise<{ done?: boolean; value?: Uint8Array }> } } | null;
}

/** One client's way to the network. Aborting a request's signal frees whatever is left of its body. */
export interface Connections {
  fetch(url: string, init: FetchOptions): Promise<Reply>;
  /** Lets requests finish. A later one connects again. */
  close?(): void;
}

/** Makes a client's connections, so that closing one cachier leaves the others alone. */
export type Transport = () => Connections;

/** The global `fetch`. */
export const fetchTransport: Transport = () => ({ fetch: (url, init) => fetch(url, init) });
