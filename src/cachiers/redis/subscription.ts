import type { RedisClientType } from 'redis';
import { messageOf } from '../../runtime/errors.ts';
import { answerOf, createClient, hangUp, type RedisServer } from './server.ts';

const FIRST_RETRY = 50;
const SLOWEST_RETRY = 1000;

/** What to listen to, and whom to tell. */
export interface Subscriber {
  channel: string;
  onMessage(message: string): void;
  /** Called once as messages stop arriving. */
  onLost(reason: string): void;
  /** Called when they arrive again. Some may have been missed. */
  onRestored(): void;
}

/** Listens on a channel until it is stopped, through any number of outages. */
export class Subscription {
  readonly #server: RedisServer;
  readonly #subscriber: Subscriber;
  #client?: RedisClientType;
  #retry?: NodeJS.Timeout;
  #failures = 0;
  #stopped = false;

  constructor(server: RedisServer, subscriber: Subscriber) {
    this.#server = server;
    this.#subscriber = subscriber;
  }

  /** Resolves after the first attempt. If that fails, more follow in the background. */
  async start(): Promise<void> {
    const client = await createClient(this.#server);
    if (this.#stopped) return;
    this.#client = client;
    try {
      await answerOf(client, this.#subscribe(client));
    } catch (error) {
      return this.#lose(client, error);
    }
    client.on('error', (error) => this.#lose(client, error));
    if (!client.isReady) return this.#lose(client, 'the connection closed');
    if (this.#failures) this.#subscriber.onRestored();
    this.#failures = 0;
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#retry);
    if (this.#client) hangUp(this.#client);
    this.#client = undefined;
  }

  async #subscribe(client: RedisClientType): Promise<void> {
    await client.connect();
    // A server that is still loading its data accepts subscribers, who would drop copies that it cannot yet replace.
    await client.ping().catch((error) => {
      if (/^LOADING/.test(messageOf(error))) throw error;
    });
    await client.subscribe(this.#subscriber.channel, (message) => this.#subscriber.onMessage(message));
  }

  #lose(client: RedisClientType, error: unknown): void {
    if (this.#client !== client) return;
    this.#client = undefined;
    hangUp(client);
    const delay = Math.min(FIRST_RETRY * 2 ** this.#failures, SLOWEST_RETRY);
    this.#retry = setTimeout(() => this.start().catch(() => {}), delay * (0.5 + Math.random() / 2)).unref();
    if (this.#failures++ === 0) this.#subscriber.onLost(messageOf(error));
  }
}
