import { readFile } from 'node:fs/promises';
import { join, resolve, sep } from 'node:path';
import { decode } from '../cachiers/decode.ts';
import { FileCachier } from '../cachiers/files/cachier.ts';
import type { Engine } from '../engine/engine.ts';
import type { Options } from '../options/index.ts';
import { checkEngine } from './responses.ts';
import { answer, type ViewCallback } from './view-engine.ts';

/** A compiled view, as vision calls it. */
export type HapiView = (context: object, options: Options | undefined, done: ViewCallback) => void;

/** An entry for the `engines` of @hapi/vision. */
export interface HapiViews {
  compileMode: 'async';
  /** Not there. Vision's types ask for it, though an entry that had it would lose its `compileMode`. */
  compile: never;
  module: {
    compile(source: string, options: { filename?: string }, done: (error: Error | null, view: HapiView) => void): void;
  };
}

type Render = (context: object, options?: Options) => Promise<string>;

function holds({ cachier, options }: Engine, file: string): boolean {
  const roots = [options.templatePath, options.partialsPath].map((path) =>
    join(resolve(options.relativeTo, path), sep),
  );
  return cachier instanceof FileCachier && roots.some((root) => file.startsWith(root));
}

/** Lets @hapi/vision render with an engine. Vision's `runtimeOptions` are the render options. */
export function hapiViews(engine: Engine): HapiViews {
  checkEngine(engine, 'hapiViews(engine)');

  async function rendererOf(file: string): Promise<Render> {
    // By its name, a page gets the engine's watching and its relative includes.
    if (holds(engine, file)) return (context, options) => engine.render(file, context, options);
    // Vision's own text of it was decoded with no regard for a BOM.
    const source = decode(await readFile(file), { name: file, encoding: engine.options.encoding });
    return engine.compile(source, { filename: file });
  }

  return {
    compileMode: 'async',
    module: {
      compile(_source, { filename = '' }, done) {
        rendererOf(resolve(filename)).then(
          (render) => done(null, (context, options, rendered) => answer(render(context, options), rendered)),
          done as (error: Error) => void,
        );
      },
    },
  } as HapiViews;
}
