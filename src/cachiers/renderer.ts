import { serialize } from '#serialize';
import type { AnyOptions, CheckedOptions } from '../options/index.ts';
import { fail } from '../runtime/errors.ts';
import type { Eventually, PageSource, Render, Template } from '../runtime/types.ts';
import type { Wanted } from './loading/lookup.ts';
import { demand } from './loading/not-found.ts';
import type { Context, Scope } from './scope.ts';
import type { Formatter } from './shared.ts';
import { type Build, createSource, type Source } from './source.ts';
import { run, type Steps } from './steps.ts';

/** Renders a compiled template. Its options and formatters apply to that one call. */
export type Renderer<Data extends object = object> = (
  context?: Context<Data>,
  options?: AnyOptions | null,
  readFormatter?: Formatter,
  writeFormatter?: Formatter,
  sharedStore?: object,
) => Promise<string>;

/** Renders a compiled template without waiting for anything. */
export type SyncRenderer<Data extends object = object> = (
  context?: Data | null,
  options?: AnyOptions | null,
  readFormatter?: Formatter,
  writeFormatter?: Formatter,
) => string;

/** What a template was compiled with stays, as its text was written for those names. */
const FIXED: (keyof CheckedOptions)[] = ['varName', 'includesParametersName'];

let unnamed = 0;

/** What a template that was given no name is called. */
export const templateNameOf = ({ options }: Scope): string => options.defaultTemplateName || `template-${++unnamed}`;

/** The source for text that the program gave. Option `filename` names it, unless `name` does. */
export function givenSource(scope: Scope, content: unknown, name?: string, extension?: string): Source {
  const { options } = scope;
  if (typeof content !== 'string' && !(content instanceof Uint8Array)) {
    fail('OPTION', `A template's source must be a string, not ${content === null ? 'null' : typeof content}.`);
  }
  const file = typeof options.filename === 'string' && options.filename ? options.filename : undefined;
  const called = name || file || templateNameOf(scope);
  const isBare = !file && !(options.filename && called.includes('.')) && !name?.includes('.');
  const suffix = extension?.replace(/^\./, '') || (isBare && options.defaultExtension);
  return createSource({ name: called, file, content, path: (file ?? called) + (suffix ? `.${suffix}` : '') }, options);
}

/** The template of a renderer: source that was given, or a name that is looked up. */
export class Root {
  readonly scope: Scope;
  readonly page: Source | Wanted;
  readonly params?: URLSearchParams;
  #template?: Template;
  #version = -1;

  constructor(scope: Scope, page: Source | Wanted, params?: URLSearchParams) {
    this.scope = scope;
    this.page = page;
    this.params = params;
  }

  /** Reads and compiles it now. */
  *build(sync?: boolean): Steps<Build> {
    const { loader, options } = this.scope;
    const { reader, builder, version } = loader;
    const task = loader.explicitTask(sync);
    const { page } = this;
    if (!('builds' in page))
      return yield* builder.build(yield* demand(reader, yield* reader.resolve(page, sync), task), task);
    const build = yield* builder.build(page, {
      ...task,
      keep: Boolean(reader.connection?.folders && options.outputPath),
    });
    // With no store to prepare and nothing pasted in, even the first render can be warm.
    if (!reader.connection && !build.inlined.length) [this.#template, this.#version] = [build.template, version];
    return build;
  }

  /** The scope of one call. */
  scopeFor(options?: AnyOptions | null, readFormatter?: Formatter, writeFormatter?: Formatter): Scope {
    if (options == null && !readFormatter && !writeFormatter) return this.scope;
    return this.scope.with(options, { readFormatter, writeFormatter }, FIXED);
  }

  render(scope: Scope, context: Context, sync: boolean): Eventually<string> {
    return scope.render(() => this.#pageFor(scope), scope.context(context, this.params), sync);
  }

  #pageFor(scope: Scope): PageSource {
    if (this.#version !== scope.loader.version) return (render) => run(this.#load(scope, render));
    scope.shared.counts.hits++;
    return this.#template as Template;
  }

  *#load(scope: Scope, render: Render): Steps<Template> {
    const template = yield* scope.loader.page(this.page, render);
    this.#template = template;
    this.#version = render.version;
    return template;
  }
}

const ROOT = Symbol();

/** What a renderer renders, and under which options. */
export const rootOf = (renderer: object): Root => (renderer as { [ROOT]: Root })[ROOT];

export function createRenderer(root: Root): Renderer {
  const renderer: Renderer & { [ROOT]?: Root } = async (context, options, readFormatter, writeFormatter) =>
    root.render(root.scopeFor(options, readFormatter, writeFormatter), context, false);
  renderer[ROOT] = root;
  renderer.toString = () => serialize(root, false);
  return renderer;
}

export function createSyncRenderer(root: Root): SyncRenderer {
  const renderer: SyncRenderer & { [ROOT]?: Root } = (context, options, readFormatter, writeFormatter) =>
    root.render(root.scopeFor(options, readFormatter, writeFormatter), context, true) as string;
  renderer[ROOT] = root;
  renderer.toString = () => serialize(root, true);
  return renderer;
}
