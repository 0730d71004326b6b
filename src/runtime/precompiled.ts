// What the index of `stowlit build` calls.
import { type Collection, type CollectionLoader, collectionLoader } from './collection.ts';
import { fail } from './errors.ts';
import { renderText } from './render.ts';
import { type RunOptions, withOptions } from './run-options.ts';
import { renderStream } from './stream.ts';
import type { ContextSource, Data, HelperBinding, Settings } from './types.ts';

/**
 * The version of all that precompiled modules expect: the members of `stowlit/runtime`, and the shapes that pass
 * between them. It goes up when modules need something new. Those of an earlier version must keep running.
 */
export const PRECOMPILED_FORMAT = 1;

/** What `stowlit build` says of a folder. */
export interface Manifest extends Omit<Collection, 'advice'>, Pick<Settings, 'timeout' | 'maxIncludeDepth'> {
  format: number;
  /** The folders that a page is looked for in, in order. */
  pageRoots: string[];
  helpers: [name: string, binding: HelperBinding][];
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
  const { format, timeout, maxIncludeDepth, globals, pageRoots, context } = manifest;
  if (!(format <= PRECOMPILED_FORMAT)) {
    fail('STORE', `These templates were built in format ${format}, which needs a newer stowlit.`);
  }
  const loader = collectionLoader({ ...manifest, advice: 'Check its name, or add it and run "stowlit build" again.' });
  return { loader, helpers: new Map(manifest.helpers), globals, timeout, maxIncludeDepth, pageRoots, context };
}

const onlyLog = (name: string): unknown =>
  name === 'log' || fail('OPTION', `Precompiled templates take no option "${name}". Give it to "stowlit build".`);

function start<Result>(
  begin: typeof renderText | typeof renderStream,
  folder: Precompiled,
  [name, context, options]: Call,
): Result {
  const page = () =>
    typeof name === 'string'
      ? folder.loader.load({ name }, undefined, undefined, folder.pageRoots)
      : fail('OPTION', "A template's name must be a string.");
  // A function is wrapped, so that it is refused as data and not called for it.
  const data: ContextSource = typeof context === 'function' ? () => context : (context ?? folder.context);
  return begin(page, data, withOptions(folder, options, onlyLog)) as Result;
}

type Call = [name: string, context?: object | null, options?: RunOptions | null];

/** For generated code only: renders a page of a built folder. */
export const renderPrecompiled = async (folder: Precompiled, ...call: Call): Promise<string> =>
  start<string>(renderText, folder, call);

/** For generated code only: streams a page of a built folder. */
export const streamPrecompiled = (folder: Precompiled, ...call: Call): ReadableStream<Uint8Array> =>
  start(renderStream, folder, call);
