import type { Log } from '../../runtime/types.ts';
import { newerRecord, RECORD_VERSION } from '../database/record.ts';
import { type ChangeListener, DatabaseStore } from '../database/store.ts';
import { Commands } from './commands.ts';
import { describeServer, type RedisServer } from './server.ts';
import { Subscription } from './subscription.ts';

const BULK_TIMEOUT = 8000;

// A script is atomic, so the check for newer records cannot be overtaken. It publishes before it writes, because
// Redis has no rollback and may refuse to publish; nobody can read in between.
const COMMIT = `
for i = 3, #ARGV, 2 do
  local version = string.match(redis.call('HGET', KEYS[1], ARGV[i]) or '', '^{%s*"formatVersion"%s*:%s*(%d+)')
  if version and tonumber(version) > ${RECORD_VERSION} then return {ARGV[i], version} end
end
redis.call('PUBLISH', ARGV[1], ARGV[2])
for i = 3, #ARGV, 2 do
  if ARGV[i + 1] == '' then redis.call('HDEL', KEYS[1], ARGV[i])
  else redis.call('HSET', KEYS[1], ARGV[i], ARGV[i + 1]) end
end
return {}`;

/** Which records in Redis to use. */
export interface RedisLocation extends RedisServer {
  prefix: string;
  log?: Log;
}

/** The keys that a message reports as changed by others. One that cannot be read may mean any key. */
function changedKeys(message: string, self: string): (string | undefined)[] {
  try {
    const { formatVersion, writer, keys } = JSON.parse(message);
    if (formatVersion === RECORD_VERSION) return writer === self ? [] : keys.map(String);
  } catch {
    // Not one of ours.
  }
  return [undefined];
}

/** A store in Redis. All of its records are in one hash, so no prefix can reach into another's. */
export function redisStore(location: RedisLocation): DatabaseStore {
  const place = describeServer(location);
  const hash = `${location.prefix}records`;
  const channel = `${location.prefix}changes`;
  let writer = crypto.randomUUID();
  const commands = new Commands(location);
  const keys = (): Promise<string[]> => commands.send((client) => client.hKeys(hash));
  let subscription: Subscription | undefined;
  let watcher: ChangeListener | undefined;
  let heard = 0;

  return new DatabaseStore({
    place,
    keys,
    read: async (key) => (await commands.send((client) => client.hGet(hash, key))) ?? undefined,
    async readAll() {
      // Not HGETALL, whose answer the client turns into an object, where a key can clash with its prototype.
      const all = await keys();
      const stored = all.length ? await commands.send((client) => client.hmGet(hash, all), BULK_TIMEOUT) : [];
      return all.map((key, index) => [key, stored[index] ?? undefined]);
    },
    async commit(changes) {
      const message = JSON.stringify({ formatVersion: RECORD_VERSION, writer, keys: changes.map(([key]) => key) });
      const values = [channel, message, ...changes.flatMap(([key, text]) => [key, text ?? ''])];
      const heardBefore = heard;
      const refusal = await commands
        .send((client) => client.eval(COMMIT, { keys: [hash], arguments: values }), BULK_TIMEOUT)
        .catch((error) => {
          // Redis may have made the write, or may yet. If so it is news to our own watcher too.
          writer = crypto.randomUUID();
          if (heard !== heardBefore) for (const [key] of changes) watcher?.(key);
          throw error;
        });
      const [key, version] = refusal as string[];
      if (version) throw newerRecord({ key, place }, version);
    },
    watch(onChange) {
      subscription?.stop();
      watcher = onChange;
      subscription = new Subscription(location, {
        channel,
        onMessage(message) {
          heard++;
          for (const key of changedKeys(message, writer)) onChange(key);
        },
        onLost: (reason) => location.log?.warn?.(`Changes in ${place} go unseen until it is reached again: ${reason}`),
        onRestored: () => onChange(),
      });
      return subscription.start();
    },
    unwatch: () => subscription?.stop(),
    release: () => commands.close(),
  });
}
