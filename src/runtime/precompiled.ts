// What the index of `stowlit build` calls.
import { type Collection, type CollectionLoader, collectionLoader } from './collection.ts';
import { fail } from './errors.ts';
import { renderText } from './render.ts';
import { type RunOptions, withOptions } from './run-options.ts';
import { renderStream } from './stream.ts';
import type { Data, HelperBinding, Settings } from './types.ts';

/**
 * The version of all that precompiled modules expect: the members of `stowlit/runtime`, and the shapes that pass
 * between them. It goes up when modules need something new. Those of an earlier version must keep running.
 */
export const PRECOMPILED_FORMAT = 2;

/** What `stowlit build` says of a folder. */
export interface Manifest extends Collection, Pick<Settings, 'timeout' | 'maxIncludeDepth'> {
  format: number;
  /** The folders that a page is looked for in, in order. */
  pageRoots: string[];
  helpers?: [name: string, binding: HelperBinding][];
  globals?: Data;
  /** For a render that is given none. */
  context?: Data;
}

/** A built folder, ready to render. */
export interface Precompiled extends Settings, Pick<Manifest, 'pageRoots' | 'context'> {
  loader: CollectionLoader;
}

/** For generated code only: makes a built folder ready. */
export function precompiled(manifest: Manifest): Precompiled {
  if (manifest.format > PRECOMPILED_FORMAT) fail('STORE', 'These templates were built by a newer stowlit.');
  return { ...manifest, loader: collectionLoader(manifest), helpers: new Map(manifest.helpers) };
}

const onlyLog = (name: string): unknown =>
  name === 'log' || fail('OPTION', `There is no option "${name}" for templates that are compiled.`);

const argumentsFor = (folder: Precompiled, name: string, context?: object | null, options?: RunOptions | null) =>
  [
    () => folder.loader.load({ name: `${name}` }, undefined, undefined, folder.pageRoots),
    // A function is wrapped, so that it is refused as data and not called for it.
    typeof context === 'function' ? () => context : (context ?? folder.context),
    withOptions(folder, options, onlyLog),
  ] as const;

type Call = Parameters<typeof argumentsFor>;

/** For generated code only: renders a page of a built folder. */
export const renderPrecompiled = async (...call: Call): Promise<string> => renderText(...argumentsFor(...call));

/** For generated code only: streams a page of a built folder. */
export const streamPrecompiled = (...call: Call): ReadableStream<Uint8Array> => renderStream(...argumentsFor(...call));
