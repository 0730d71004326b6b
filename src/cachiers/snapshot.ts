import { originAt } from '../runtime/errors.ts';
import type { Helper } from './code/helpers.ts';
import { roleOf, type Wanted } from './loading/lookup.ts';
import { rootOf } from './renderer.ts';
import type { Scope } from './scope.ts';
import type { Build, Source } from './source.ts';
import { run } from './steps.ts';

/** A source in memory, compiled under a renderer's options. Its `template` is also its origin. */
export type Part = Build & { source: Source };

/** What a renderer has in memory at this moment. */
export interface Snapshot {
  /** Its options, formatters and settings. */
  scope: Scope;
  /** The source that it was given, or the name that it looks up. */
  page: Source | Wanted;
  params?: URLSearchParams;
  /** Absent while a template that is read when rendering has not been. */
  root?: Part;
  /** Those that it can reach: all, if a name is computed. One that does not compile is left out. */
  partials: Part[];
  context?: Source;
  helpers: ReadonlyMap<string, Helper>;
}

/** Takes stock of a renderer, without waiting for anything. */
export function snapshotOf(renderer: object): Snapshot {
  const { scope, page, params } = rootOf(renderer);
  const { options, shared } = scope;
  const { reader, builder } = scope.loader;
  const helpers = shared.helpers.functions;
  const partOf = (source: Source): Part => ({ ...(run(builder.build(source, { sync: true })) as Build), source });
  const find = (wanted: Wanted): Source | undefined => {
    try {
      const lookup = reader.lookUp(wanted);
      return reader.registered(lookup) ?? reader.inMemory(lookup)?.source;
    } catch {
      // A name that is refused fails the render that reaches it.
    }
  };

  const rootSource = 'builds' in page ? page : find(page);
  const root = rootSource && partOf(rootSource);
  const parts = new Map<Source, Part | undefined>();
  let needsAll =
    !root || [...helpers.values()].some((helper) => /\b(include|partial|lazy|import_vars)\b/.test(`${helper}`));
  const add = (source: Source | undefined): void => {
    if (!source || parts.has(source) || roleOf(source.path, options) === 'context') return;
    parts.set(source, undefined);
    try {
      parts.set(source, partOf(source));
    } catch {
      // It may never be included.
    }
  };
  const follow = ({ template, compiled }: Part): void => {
    needsAll ||= Boolean(template.computed);
    for (const { name, beside, at } of template.sites) {
      add(find({ name, role: 'partial', from: originAt(template, at), written: true, beside }));
    }
    for (const name of compiled.calls) if (!helpers.has(name)) add(find({ name, role: 'partial' }));
  };
  if (root) follow(root);
  for (const part of parts.values()) if (part) follow(part);
  if (needsAll) {
    const read = shared.memory.ids().map((id) => shared.memory.get(id)?.source?.path);
    // Looked up again, which leaves out what belongs to another location or is shadowed.
    for (const name of [...reader.given.keys(), ...shared.registered.keys(), ...read]) {
      if (name) add(find({ name, role: 'partial' }));
    }
  }

  const context = options.defaultContextName
    ? find({ name: options.defaultContextName, role: 'context', params })
    : undefined;
  return { scope, page, params, root, partials: [...parts.values()].filter((part) => !!part), context, helpers };
}
