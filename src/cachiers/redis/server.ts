import type { RedisClientOptions, RedisClientType } from 'redis';
import { within } from '../database/deadline.ts';

/** How long Redis may take to connect, or to answer a small command. */
export const ANSWER_TIMEOUT = 2000;

/** Which Redis to use, and how to get at it. */
export interface RedisServer {
  /** A URL, or the path of a unix socket. */
  url?: string;
  client?: RedisClientType;
  /** Loads the `redis` package. */
  load(): Promise<Pick<typeof import('redis'), 'createClient'>>;
}

/** The path in `/run/redis.sock` or `unix:///run/redis.sock`. Not every release of the client reads the latter. */
const socketPathOf = (url: string): string | undefined =>
  /^\.{0,2}\//.test(url) ? url : /^(?:redis\+)?unix:(?:\/\/)?(\/[^/?%][^?%]*)$/.exec(url)?.[1];

/** Names the server in errors, without its password. */
export function describeServer({ url, client }: RedisServer): string {
  const { path, host = 'localhost', port = 6379 } = Object(client?.options?.socket);
  const address = client ? (path ?? `${host}:${port}`) : url?.replace(/^([^/]*\/\/)?[^/].*@/s, '$1').split('?')[0];
  return `Redis at ${address}`;
}

/** The error for a server that does not answer. */
export const silence = (milliseconds: number): Error => new Error(`no answer within ${milliseconds} ms`);

/** Ends a connection of ours, in whatever state it is. */
export function hangUp(client: RedisClientType): void {
  try {
    client.destroy();
  } catch {
    // Before version 6, the client throws if it is closed already.
  }
}

/**
 * Makes a client that is not connected yet, and will never keep the process alive.
 * It does not reconnect, as the library waits between attempts on timers that would.
 */
export async function createClient({ url = '', client: model, load }: RedisServer): Promise<RedisClientType> {
  const socket = { connectTimeout: ANSWER_TIMEOUT, reconnectStrategy: false as const };
  const ours = {
    commandOptions: { timeout: undefined },
    pingInterval: undefined,
    clientSideCache: undefined,
    maintNotifications: 'disabled',
  } satisfies RedisClientOptions;
  const path = socketPathOf(url);
  const client = (
    model
      ? model.duplicate({ ...ours, socket: { ...model.options?.socket, socketTimeout: undefined, ...socket } })
      : (await load()).createClient(path ? { ...ours, socket: { ...socket, path } } : { ...ours, url, socket })
  ) as RedisClientType;
  // Failures reach the commands that they concern. Unheard, the event would end the process.
  client.on('error', () => {});
  client.unref();
  return client;
}

/** Waits for work on a connection of ours, which is ended if the server stays silent. */
export const answerOf = <T>(client: RedisClientType, work: Promise<T>, milliseconds = ANSWER_TIMEOUT): Promise<T> =>
  within(milliseconds, work, () => {
    queueMicrotask(() => hangUp(client));
    return silence(milliseconds);
  });
