import type { ChangeListener } from './store.ts';

/** Those in this thread who listen for changes to one database. */
interface Audience {
  channel?: BroadcastChannel;
  listeners: Map<Changes, ChangeListener>;
}

const audiences = new Map<string, Audience>();

function openChannel(name: string): BroadcastChannel | undefined {
  if (typeof BroadcastChannel === 'undefined') return undefined;
  const channel: BroadcastChannel & { unref?(): void } = new BroadcastChannel(name);
  channel.unref?.();
  return channel;
}

/** Tells the other stores on a database what was written: in this thread at once, in tabs and workers by message. */
export class Changes {
  readonly #name: string;

  constructor(database: string) {
    this.#name = `stowlit:${database}`;
  }

  listen(listener: ChangeListener): void {
    let audience = audiences.get(this.#name);
    if (!audience) {
      audience = { channel: openChannel(this.#name), listeners: new Map() };
      audiences.set(this.#name, audience);
      audience.channel?.addEventListener('message', ({ data }) => this.#tell(Array.isArray(data) ? data : [undefined]));
    }
    audience.listeners.set(this, listener);
  }

  announce(keys: string[]): void {
    const shared = audiences.get(this.#name)?.channel;
    const channel = shared ?? openChannel(this.#name);
    channel?.postMessage(keys);
    if (!shared) channel?.close();
    this.#tell(keys, this);
  }

  stop(): void {
    const audience = audiences.get(this.#name);
    if (!audience?.listeners.delete(this) || audience.listeners.size) return;
    audience.channel?.close();
    audiences.delete(this.#name);
  }

  #tell(keys: (string | undefined)[], writer?: Changes): void {
    for (const [owner, listener] of audiences.get(this.#name)?.listeners ?? []) {
      if (owner !== writer) for (const key of keys) listener(key);
    }
  }
}
