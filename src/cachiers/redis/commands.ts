import type { RedisClientType } from 'redis';
import { within } from '../database/deadline.ts';
import { ANSWER_TIMEOUT, answerOf, createClient, hangUp, type RedisServer, silence } from './server.ts';

type Command<T> = (client: RedisClientType) => Promise<T>;

/** Sends on the program's own client, whose queue must not hold a command to run after its failure was reported. */
function sendOnGiven<T>(client: RedisClientType, command: Command<T>, timeout: number): Promise<T> {
  const unsent = new AbortController();
  const limit = client.isReady ? timeout : ANSWER_TIMEOUT;
  const plain = client.withCommandOptions({ abortSignal: unsent.signal, typeMapping: {} });
  return within(limit, command(plain as RedisClientType), () => {
    unsent.abort();
    return silence(limit);
  });
}

/** Sends commands to Redis, connecting as needed. While Redis is away, they fail at once. */
export class Commands {
  readonly #server: RedisServer;
  #client?: RedisClientType;
  #connecting?: Promise<RedisClientType>;

  constructor(server: RedisServer) {
    this.#server = server;
  }

  /** The command must be safe to repeat. */
  async send<T>(command: Command<T>, timeout = ANSWER_TIMEOUT): Promise<T> {
    const given = this.#server.client;
    if (given?.isOpen) return sendOnGiven(given, command, timeout);
    const kept = this.#client;
    if (kept?.isReady) {
      try {
        return await answerOf(kept, command(kept), timeout);
      } catch (error) {
        // A connection that died while idle only shows it when used. That is worth another attempt.
        if (!/^(ECONNRESET|EPIPE)$/.test(Object(error).code) && !/closed unexpectedly/.test(`${error}`)) throw error;
      }
    }
    this.#connecting ??= this.#connect().finally(() => {
      this.#connecting = undefined;
    });
    const client = await this.#connecting;
    return answerOf(client, command(client), timeout);
  }

  close(): void {
    if (this.#client) hangUp(this.#client);
    this.#client = undefined;
  }

  async #connect(): Promise<RedisClientType> {
    this.close();
    const client = await createClient(this.#server);
    this.#client = client;
    await answerOf(client, client.connect());
    return client;
  }
}
