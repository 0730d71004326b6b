import { Cachier, SCOPE } from '../cachiers/cachier.ts';
import type { Helper } from '../cachiers/code/helpers.ts';
import type { Registered, Registration } from '../cachiers/entries.ts';
import type { RegisterResult } from '../cachiers/registration.ts';
import { createSyncRenderer, givenSource, type Renderer, Root, type SyncRenderer } from '../cachiers/renderer.ts';
import type { Context, Scope } from '../cachiers/scope.ts';
import type { Formatter, Stats } from '../cachiers/shared.ts';
import { isPending, run } from '../cachiers/steps.ts';
import type { AnyOptions, Options, TemplateOpts } from '../options/index.ts';
import { fail } from '../runtime/errors.ts';
import { functionPage } from '../runtime/function-page.ts';
import { handled } from '../runtime/gaps.ts';
import { renderStream } from '../runtime/stream.ts';
import type { Eventually, Log, PageSource } from '../runtime/types.ts';
import { type CompileCallback, deliver } from './callback.ts';

/** A page in code: it gets the context, and returns an `html` or `raw` value. */
export type PageFunction<Data extends object = object> = (context: Data) => unknown;

/** A page: its name or URL, a function, or a promise of one of those. */
export type Page<Data extends object = object> = Eventually<string | URL | PageFunction<Data>>;

const isCachier = (value: unknown): value is Cachier => SCOPE in Object(value);

function pageSource(scope: Scope, page: unknown): PageSource {
  if (typeof page === 'function') return functionPage(page as never);
  if (!isPending(page)) return scope.page(page as string);
  const settling = handled(page);
  return (render) =>
    settling.then((settled) =>
      typeof settled === 'function'
        ? functionPage(settled as never)
        : run(scope.loader.page({ name: settled as string, role: 'page' }, render)),
    );
}

/** Compiles and renders the templates that a {@link Cachier} finds. */
export class Engine {
  /** The options of a callback renderer that is given none, or empty ones. */
  legacyRenderOptions?: AnyOptions;
  readonly #cachier: Cachier;
  #ownScope?: Scope;

  /** Uses a plain {@link Cachier} with these arguments, or the cachier that is given. */
  constructor(
    options?: Options | TemplateOpts | Cachier | null,
    readFormatter?: Formatter,
    writeFormatter?: Formatter,
    log?: Log,
  ) {
    this.#cachier = isCachier(options) ? options : new Cachier(options, readFormatter, writeFormatter, log);
  }

  /** An engine on a cachier. */
  static create(cachier: Cachier): Engine {
    if (!isCachier(cachier)) fail('OPTION', 'Engine.create takes a Cachier. For options, use new Engine(options).');
    // biome-ignore lint/complexity/noThisInStatic: a subclass creates its own kind
    return new (this ?? Engine)(cachier);
  }

  /** Where templates come from. */
  get cachier(): Cachier {
    return this.#cachier;
  }

  /** The resolved, frozen options. */
  get options(): TemplateOpts {
    return this.#cachier.options;
  }

  /** Compiles source. Given `true` it reads the template `defaultTemplateName` now, and given nothing, when rendering. */
  compile<Data extends object = object>(
    content?: string | boolean | null,
    options?: AnyOptions | null,
    params?: URLSearchParams | null,
  ): Promise<Renderer<Data>>;
  /** Compiles, and gives `callback` a renderer that takes a callback too. */
  compile<Data extends object = object>(
    content: string | boolean | null | undefined,
    options: AnyOptions | null | undefined,
    ...rest:
      | [callback: CompileCallback<Data>]
      | [params: URLSearchParams | null | undefined, callback: CompileCallback<Data>]
  ): Promise<void>;
  compile(content?: string | boolean | null, options?: AnyOptions | null, ...rest: unknown[]): Promise<unknown> {
    const callback = [options, ...rest].find((value) => typeof value === 'function') as CompileCallback | undefined;
    const params = rest[0] === callback ? undefined : (rest[0] as URLSearchParams);
    const given = options === callback ? undefined : options;
    const compiling = this.#compile(content, given, params);
    return callback ? deliver(compiling, callback, () => this.legacyRenderOptions) : compiling;
  }

  /** Compiles source into a renderer that returns its text at once. */
  compileSync<Data extends object = object>(source: string, options?: AnyOptions | null): SyncRenderer<Data> {
    const scope = this.#scope(options);
    const root = new Root(scope, givenSource(scope, source));
    run(root.build(true));
    return createSyncRenderer(root);
  }

  /** Renders a page. */
  async render<Data extends object>(
    page: Page<Data>,
    context?: Context<Data>,
    options?: AnyOptions | null,
  ): Promise<string> {
    return this.#render(page, context, options, false);
  }

  /** Renders a page at once. Anything that would have to be waited for is an `ASYNC_NEEDED` error. */
  renderSync<Data extends object>(
    page: string | URL | PageFunction<Data>,
    context?: Data | null,
    options?: AnyOptions | null,
  ): string {
    return this.#render(page, context, options, true) as string;
  }

  /** Compiles source and renders it. Nothing of it is kept. */
  async renderString(source: string, context?: Context, options?: AnyOptions | null): Promise<string> {
    const scope = this.#scope(options);
    return new Root(scope, givenSource(scope, source)).render(scope, context, false);
  }

  /** Renders a page as a stream of UTF-8 bytes, sending what is ready whenever it has to wait. */
  stream<Data extends object>(
    page: Page<Data>,
    context?: Context<Data>,
    options?: AnyOptions | null,
  ): ReadableStream<Uint8Array> {
    const scope = this.#scope(options);
    return scope.stream(renderStream, () => pageSource(scope, page), scope.context(context));
  }

  /** Renders a partial by itself. */
  async renderPartial(name: string, context: Context = {}): Promise<string> {
    const scope = this.#scope();
    return scope.render(() => scope.page(name, 'partial'), scope.context(context));
  }

  /** {@link renderPartial}, bound to this engine. */
  renderPartialGenerate(): (name: string, context?: Context) => Promise<string> {
    return this.renderPartial.bind(this);
  }

  /** Registers entries. `read` loads those without content, or with no `data` all; `write` persists the others. */
  register(data?: Registration[] | null, read?: boolean, write?: boolean): Promise<RegisterResult> {
    return this.#cachier.register(data, read, write);
  }

  /** Registers a partial in memory, at once. Given URLSearchParams, it reads the partial with them. */
  registerPartial(name: string, contentOrParams?: string | URLSearchParams, extension?: string): Promise<string> {
    return this.#cachier.registerPartial(name, contentOrParams, extension);
  }

  /** Adds a named function that templates can call. */
  registerHelper(helper: Helper): void {
    this.#cachier.registerHelper(helper);
  }

  /** A copy of the entry that is in memory, if there is one. */
  getRegistered(name: string, params?: URLSearchParams, extension?: string): Promise<Registered | undefined> {
    return this.#cachier.getRegistered(name, params, extension);
  }

  /** Drops a name from memory and from a database. It never deletes a source file. */
  unregister(name: string, extension?: string): Promise<void> {
    return this.#cachier.unregister(name, extension);
  }

  /** Drops what was read and compiled, and closes connections. `all` drops registered and derived entries too. */
  clearCache(all = false): Promise<void> {
    return this.#cachier.clear(all);
  }

  /** Finishes pending writes, and frees watchers, connections and temporary files. */
  close(): Promise<void> {
    return this.#cachier.close();
  }

  /** The same as `close`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Counts of what was done so far, and the bytes in the cache. */
  stats(): Stats {
    return this.#cachier.stats();
  }

  #scope(options?: AnyOptions | null): Scope {
    this.#ownScope ??= this.#cachier[SCOPE];
    return options == null ? this.#ownScope : this.#ownScope.with(options);
  }

  async #compile(
    content?: string | boolean | null,
    options?: AnyOptions | null,
    params?: URLSearchParams,
  ): Promise<Renderer> {
    // A cachier's `compile` has no argument for options, so they go with the params, which a subclass passes on.
    const carrier =
      options == null ? params : Object.assign(new URLSearchParams(params ?? ''), { [SCOPE]: this.#scope(options) });
    return this.#cachier.compile(undefined, content, carrier);
  }

  #render(page: unknown, context: Context, options: AnyOptions | null | undefined, sync: boolean): Eventually<string> {
    const scope = this.#scope(options);
    return scope.render(() => pageSource(scope, page), scope.context(context), sync);
  }
}
