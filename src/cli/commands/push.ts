import { resolve } from 'node:path';
import type { Cachier } from '../../cachiers/cachier.ts';
import { fs, unlessMissing } from '../../cachiers/files/disk.ts';
import { HttpCachier } from '../../cachiers/http-cachier.ts';
import { LevelCachier } from '../../cachiers/level/cachier.ts';
import { RedisCachier } from '../../cachiers/redis/cachier.ts';
import { extensionOf } from '../../cachiers/source.ts';
import type { CheckedOptions } from '../../options/index.ts';
import { type Command, UsageError } from '../command.ts';
import { openFolder } from '../folder.ts';
import { nameInOneSpace } from '../names.ts';
import { report } from '../problems.ts';
import { survey } from '../survey.ts';
import { complain, count, say, withProgress } from '../terminal.ts';

const POSTS_AT_ONCE = 8;

function destinationFor(to: string, given: CheckedOptions): Cachier {
  const options = { ...given, store: undefined, client: undefined, partials: undefined };
  if (/^https?:\/\//i.test(to))
    return new HttpCachier({ ...options, partialsURL: to, templateURL: to, contextURL: to });
  if (/^(rediss?:\/\/|(redis\+)?unix:)/.test(to)) return new RedisCachier({ ...options, url: to });
  if (/^[a-z][\w+.-]+:\/\//i.test(to)) throw new UsageError('--to takes a redis:// or http(s):// URL, or a folder.');
  const path = resolve(to);
  const stats = unlessMissing(() => fs.statSync(path));
  if (stats?.isSocket()) return new RedisCachier({ ...options, url: path });
  const inside = stats?.isDirectory() ? fs.readdirSync(path).filter((name) => !name.startsWith('.')) : [];
  if (stats?.isFile() || (inside.length && !inside.some((name) => /^(CURRENT|MANIFEST-\d+)$/.test(name)))) {
    throw new UsageError(`--to ${to} is neither a LevelDB folder nor an empty one.`);
  }
  return new LevelCachier({ ...options, dbLocName: path, renderTimePolicy: 'read-write-and-close' });
}

function batchesOf<T>(items: T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

export const push: Command = {
  usage: '<dir> --to <URL or dir>',
  about: 'Check a folder, then publish it to Redis, an HTTP server or LevelDB',
  flags: { to: { value: '<URL or dir>', about: 'A redis:// or http(s):// URL, or a LevelDB folder' } },
  async run({ path, flags: { to }, config }) {
    if (!to) throw new UsageError('Say where to publish, with --to <redis or http URL, or a LevelDB folder>.');
    const destination = destinationFor(to, config.options);
    const folder = openFolder(path, config);
    const { options } = folder.cachier;
    const files = await survey(folder, destination instanceof LevelCachier ? [to] : []);
    const { named, problems } = nameInOneSpace(files, options);
    const { errors } = report([...files.flatMap((file) => file.problems), ...problems]);
    if (errors) {
      complain(`Nothing was pushed, because of ${count(errors, 'error')}.`);
      return false;
    }
    const entries = [...named].map(([name, { text }]) => ({
      name,
      content: text,
      extension: extensionOf(name, options),
    }));
    // A database takes them all in one transaction.
    const batches = batchesOf(entries, destination instanceof HttpCachier ? POSTS_AT_ONCE : entries.length);
    try {
      for (const batch of withProgress('Pushing batch', batches)) await destination.register(batch, false, true);
    } finally {
      await destination.close();
    }
    say(`Pushed ${count(files.length, 'file')}.`);
    return true;
  },
};
