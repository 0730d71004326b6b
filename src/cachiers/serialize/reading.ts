// Writes a renderer that carries sources, the compiler and a cachier.
import { platform } from '#platform';
import type { Root } from '../renderer.ts';
import { nameKeeper, readFunction } from './helpers.ts';
import type { Cargo } from './index.ts';
import { link } from './link.ts';
import { dataLiteral, literal } from './literal.ts';
import { optionsLiteral } from './options.ts';
import type { Reached } from './reach.ts';
import type { Kept } from './revive/kept.ts';
import type { Reading } from './revive/reading.ts';

/** The cachier for each kind of store that can be opened from its options alone. */
export const CACHIERS: Record<string, string | undefined> = {
  files: 'FileCachier',
  indexeddb: 'IndexedDBCachier',
  level: 'LevelCachier',
  redis: 'RedisCachier',
};

/** The text has been through the read formatter. It has no key, so that it does not go through one again. */
function kept({ source, build, remote, pinned }: Reached): Kept {
  const { path, name, file, key } = source;
  const content = build?.template.source ?? source.source;
  return { path, name, file, content, pinned, place: key === undefined ? undefined : { key, remote } };
}

function readFormatterOf({ scope }: Root): string | undefined {
  const { readFormatter } = scope.formatters;
  const formatter = readFormatter && readFunction(scope, 'readFormatter', readFormatter);
  if (!formatter?.closesOver.length) return formatter?.source;
  scope.shared.log?.warn?.('The read formatter has a closure, and is not carried. Pass it to the serialized renderer.');
}

export function readingRenderer(root: Root, { reach, helpers, globals, sync }: Cargo): string {
  const { scope, page, params } = root;
  const kind = scope.shared.backend.kind();
  const className = CACHIERS[kind] ?? 'Cachier';
  const isGiven = 'builds' in page;
  const context = reach.find({ name: scope.options.defaultContextName, role: 'context', params });
  const sources = [...reach.partials.values(), !isGiven && reach.page, !context?.source.key && context];
  const carried: Reading = {
    page: isGiven
      ? kept(reach.page as Reached)
      : { name: page.name, role: page.role, extension: page.extension, written: page.written },
    params: params?.toString(),
    sources: sources.flatMap((each) => (each ? kept(each) : [])),
    helpers: helpers.map(({ name, source }) => [name, source]),
    readFormatter: readFormatterOf(root),
    nameKeeper: nameKeeper(),
    // Any other text may go to a browser, which is not told the server's paths.
    libraryURL: ['files', 'level', 'redis'].includes(kind) ? platform.libraryURL : undefined,
    sync,
  };
  const call = `$$.reviveReading($$.${className},${optionsLiteral(scope)},${dataLiteral(globals)},${literal(carried)})`;
  return `($$=>${call})(${link(['reviveReading', className])})`;
}
