import type { Level } from 'level';
import { Changes } from '../database/changes.ts';
import { refuseNewer } from '../database/record.ts';
import { type Change, DatabaseStore, touchesSources } from '../database/store.ts';
import { Folder, realFolder } from './folder.ts';

// The keys of the sublevel "stowlit", which leaves the rest of the database to others.
const PREFIX = '!stowlit!';
const RANGE = { gte: PREFIX, lt: '!stowlit"' };
const LOCK_WAIT = 4000;

/** Which LevelDB folder to use, and how to get at it. */
export interface LevelLocation {
  folder: string;
  /** Other processes hold the folder only briefly, so its lock is worth waiting for. */
  waitForLock: boolean;
  /** Loads `level`, or another abstract-level module. */
  load(): Promise<Record<string, unknown>>;
}

async function commit(level: Level, changes: Change[], place: string): Promise<void> {
  const stored = await level.getMany(changes.map(([key]) => PREFIX + key));
  for (const [index, [key]] of changes.entries()) refuseNewer(stored[index], { key, place });
  await level.batch(
    changes.map(([key, value]) =>
      value ? { type: 'put', key: PREFIX + key, value } : { type: 'del', key: PREFIX + key },
    ),
    { sync: touchesSources(changes) },
  );
}

/** A store in a LevelDB folder. */
export function levelStore(location: LevelLocation): DatabaseStore {
  const path = realFolder(location.folder);
  const place = `the LevelDB folder ${path}`;
  const others = new Changes(`level:${path}`);
  let held: Promise<{ folder: Folder; level: Level }> | undefined;

  async function hold() {
    const folder = Folder.at(path, await location.load());
    return { folder, level: await folder.hold(location.waitForLock ? LOCK_WAIT : 0) };
  }

  function open() {
    held ??= hold().catch((error) => {
      held = undefined;
      throw error;
    });
    return held;
  }

  return new DatabaseStore({
    place,
    read: async (key) => (await open()).level.get(PREFIX + key),
    async readAll() {
      const entries = await (await open()).level.iterator(RANGE).all();
      return entries.map(([key, stored]) => [key.slice(PREFIX.length), stored]);
    },
    keys: async () => (await (await open()).level.keys(RANGE).all()).map((key) => key.slice(PREFIX.length)),
    async commit(changes) {
      const { folder, level } = await open();
      await folder.inTurn(() => commit(level, changes, place));
      others.announce(changes.map(([key]) => key));
    },
    watch: (onChange) => others.listen(onChange),
    unwatch: () => others.stop(),
    async release() {
      const last = await held;
      held = undefined;
      await last?.folder.release();
    },
  });
}
