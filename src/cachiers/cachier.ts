import { type AnyOptions, checkOptions, type Options, TemplateOpts } from '../options/index.ts';
import { fail } from '../runtime/errors.ts';
import { splitQuery } from '../runtime/names.ts';
import type { Log } from '../runtime/types.ts';
import type { Helper } from './code/helpers.ts';
import * as entries from './entries.ts';
import { baseOptionFor, roleOf, sourcesOfPartials, type URLOption } from './loading/lookup.ts';
import { refuseMissing } from './loading/not-found.ts';
import { applyNamers, type NameCall, type Namer, type OptionsSource, resolveOptions } from './namers.ts';
import { errands, type Overrides, type StoredContent } from './overrides.ts';
import { persist, unregister } from './persisting.ts';
import { type RegisterResult, register } from './registration.ts';
import { createRenderer, givenSource, type Renderer, Root, templateNameOf } from './renderer.ts';
import { checkFormatters, Scope } from './scope.ts';
import { type Formatter, Shared, type Stats } from './shared.ts';
import { run } from './steps.ts';
import type { Store } from './store.ts';
import { waitForAll } from './waiter.ts';
import { readFunction, writeFunction } from './written.ts';

/** What `read` resolves to when it is not asked for content. */
export interface StoredFunction {
  /** The name that was asked for. */
  name: string;
  /** Renders the template. */
  func: Renderer;
}

const FORMAT_VERSION = 1;

/** How the engine reaches a cachier's internals. It is registered, so that the ESM and CommonJS builds mix. */
export const SCOPE: unique symbol = Symbol.for('stowlit.scope');

/** Finds, compiles and keeps templates: in memory, then in option `store` if given, then at the URLs. */
export class Cachier<Given extends Options = Options> {
  /** Options that a subclass starts from. */
  protected static defaults: AnyOptions = {};
  /** Names the back end in `metadata` and `operations`. */
  protected static kind = 'memory';

  readonly #shared: Shared;
  readonly #formatters: { readFormatter?: Formatter; writeFormatter?: Formatter };
  #namers: Namer[] = [];
  #scope?: Scope;

  constructor(options?: Given | TemplateOpts | null, readFormatter?: Formatter, writeFormatter?: Formatter, log?: Log) {
    if (log != null && Object(log) !== log) fail('OPTION', 'The log must be an object, such as console.');
    this.#formatters = { readFormatter: readFormatter ?? undefined, writeFormatter: writeFormatter ?? undefined };
    checkFormatters(this.#formatters);
    this.#shared = new Shared({
      options: new TemplateOpts(new.target.defaults, checkOptions(options)),
      log: log ?? undefined,
      createStore: (resolved) => {
        const store = this.createStore(resolved);
        if (resolved.store && store !== resolved.store) {
          fail('OPTION', `A ${new.target.name} has its own store. Give the option "store" to a plain Cachier.`);
        }
        return store;
      },
      overrides: this.#overrides(),
      kind: () => this.metadata.kind,
    });
    for (const source of sourcesOfPartials(this.options)) this.#shared.registered.set(source.path, source);
  }

  /** The resolved, frozen options. */
  get options(): TemplateOpts {
    return this.#shared.backend.options;
  }

  /** Where warnings go. */
  get log(): Log | undefined {
    return this.#shared.log;
  }

  /** Gets source as it is read. */
  get readFormatter(): Formatter | undefined {
    return this.#formatters.readFormatter;
  }

  /** Gets generated code as it is written. */
  get writeFormatter(): Formatter | undefined {
    return this.#formatters.writeFormatter;
  }

  /** The back end, and the version of the format that it stores. */
  get metadata(): { kind: string; formatVersion: number } {
    return { kind: (this.constructor as typeof Cachier).kind, formatVersion: FORMAT_VERSION };
  }

  /** The tiers that a read goes through, in order. */
  get operations(): string[] {
    const { partialsURL, templateURL, contextURL } = this.options;
    const store = this[SCOPE].loader.reader.connection ? ['store'] : [];
    return ['memory', ...store, ...(partialsURL || templateURL || contextURL ? ['url'] : [])];
  }

  /** Functions that may change the path, key or URL at which a name is read and written. */
  get readWriteNames(): Namer[] {
    return this.#namers;
  }

  set readWriteNames(namers: Namer[]) {
    this.#namers = namers;
  }

  /** @internal Made on first use, when a subclass has finished its own constructor. */
  get [SCOPE](): Scope {
    this.#scope ??= Scope.create(this.#shared, this.options, this.#formatters);
    return this.#scope;
  }

  /** The base URL for a name, and the option that it comes from. */
  static contentURL(name: string, options?: OptionsSource): { url: string; optionName: URLOption } {
    const resolved = resolveOptions(options);
    const optionName = baseOptionFor(roleOf(name, resolved), resolved);
    return { url: resolved.bypassUrlRegExp.test(name) ? '' : resolved[optionName], optionName };
  }

  /** Waits for all. If any fail, throws one `AggregateError` whose `results` has each value or error. */
  static async waiter<T>(promises: Iterable<T>, message?: string, capture = true): Promise<Awaited<T>[] | undefined> {
    const results = await waitForAll(promises, message);
    return capture ? results : undefined;
  }

  /** Compiles source. Given `true` it reads the template `name` now, and given nothing, when rendering. */
  async compile<Data extends object = object>(
    name?: string | null,
    template?: string | boolean | null,
    params?: URLSearchParams | null,
    extension?: string,
  ): Promise<Renderer<Data>> {
    const scope: Scope = Object(params)[SCOPE] ?? this[SCOPE];
    const given = new URLSearchParams(params ?? '');
    const query = `${given}` ? given : undefined;
    const isNamed = template == null || typeof template === 'boolean';
    const page = isNamed
      ? { name: name || templateNameOf(scope), role: 'page' as const, params: query, extension, written: true }
      : givenSource(scope, template, name ?? undefined, extension);
    const root = new Root(scope, page, query);
    if (!isNamed || template) await run(root.build());
    return createRenderer(root);
  }

  /** Reads a template's content, or without `forContent` gives a function that renders it. */
  read(name: string, forContent: true, extension?: string, params?: URLSearchParams): Promise<StoredContent>;
  read(name: string, forContent?: false, extension?: string, params?: URLSearchParams): Promise<StoredFunction>;
  async read(name: string, forContent?: boolean, extension?: string, params?: URLSearchParams): Promise<object> {
    const scope = this[SCOPE];
    const errand = params && errands.get(params)?.read;
    const { reader = scope.loader.reader, task = { ...scope.loader.explicitTask(), keep: false } } = errand ?? {};
    const wanted = entries.wantedBy(scope, { name, extension, params });
    const lookup = errand?.name === name ? errand.lookup : await run(reader.resolve(wanted));
    const written = forContent ? undefined : await readFunction(scope, lookup);
    if (written) return { name, func: written };
    const source =
      (errand ? undefined : reader.registered(lookup)) ??
      (await run(reader.search(lookup, task))) ??
      (await run(refuseMissing(reader, lookup, task)));
    if (!forContent) {
      const root = new Root(scope, source);
      await run(root.build());
      return { name, func: createRenderer(root) };
    }
    // A render formats what its override returns.
    const found = await run(entries.describe(scope, errand ? { ...source, key: undefined } : source));
    return { name, content: source.givenAsObject ? source.source : found.content, extension: found.extension };
  }

  /** Stores content. Without `forContent` it stores code (a renderer, its text, or source) and gives its function. */
  async write(
    name: string,
    data: string | object,
    forContent?: boolean,
    extension?: string,
    params?: URLSearchParams,
  ): Promise<Renderer | undefined> {
    const scope = this[SCOPE];
    const { store, pin } = (params && errands.get(params)) || {};
    if (data == null) fail('OPTION', `There is nothing to write for "${name}".`);
    if (store) await store(`${data}`);
    else if (forContent) {
      const entry = entries.accept(scope, { name, content: data, extension, params });
      await persist(scope, [entry], pin);
    } else {
      const { lookup } = entries.accept(scope, { name, extension, params });
      return this.#shared.inTurn(lookup.paths, () => writeFunction(scope, lookup, data));
    }
  }

  /** The path, key or URL of a name. It is a promise only if one of the namers gives one. */
  readWriteName(...call: NameCall): string | Promise<string> {
    const [name, options, params, , , extension, forContext] = call;
    const scope = options ? this[SCOPE].with(resolveOptions(options)) : this[SCOPE];
    const wanted = entries.wantedBy(scope, { name, extension, params: params ?? undefined });
    const { reader } = scope.loader;
    const lookup = reader.lookUp(forContext ? { ...wanted, role: 'context' } : wanted);
    const place = reader.connection?.folders?.placeOf(lookup) ?? lookup.places[0];
    return run(applyNamers(this.readWriteNames, call, place?.key ?? lookup.paths[0]));
  }

  /** The back end's libraries, loaded, by name. */
  async modules(options?: OptionsSource): Promise<Record<string, unknown>> {
    return this.loadModules(new TemplateOpts(this.options, resolveOptions(options)));
  }

  /** Registers entries. `read` loads those without content, or with no `data` all; `write` persists the others. */
  async register(data?: entries.Registration[] | null, read?: boolean, write?: boolean): Promise<RegisterResult> {
    return register(this[SCOPE], { data, read, write });
  }

  /** Registers a partial in memory, at once. Given URLSearchParams, it reads the partial with them. */
  async registerPartial(name: string, contentOrParams?: string | URLSearchParams, extension?: string): Promise<string> {
    const scope = this[SCOPE];
    if (contentOrParams instanceof URLSearchParams) {
      const { data } = await register(scope, {
        data: [{ name, params: contentOrParams, extension }],
        read: true,
      });
      return data[0].content as string;
    }
    const entry = { name, content: contentOrParams, extension };
    const { source } = entries.accept(scope, entry, this.options.defaultPartialContent) as Required<entries.Given>;
    entries.keepInMemory(scope, source);
    return source.source;
  }

  /** Adds a named function that templates can call. */
  registerHelper(helper: Helper): void {
    this.#shared.helpers.register(helper);
    this.#shared.memory.epoch++;
  }

  /** A copy of the entry that is in memory, if there is one. */
  async getRegistered(
    name: string,
    params?: URLSearchParams,
    extension?: string,
  ): Promise<entries.Registered | undefined> {
    return run(entries.recall(this[SCOPE], { name, params, extension }));
  }

  /** Drops a name from memory and from a database. It never deletes a source file. */
  async unregister(name: string, extension?: string): Promise<void> {
    return unregister(this[SCOPE], { name, extension });
  }

  /** Drops what was read and compiled, and closes connections. `all` drops registered and derived entries too. */
  clear(all = false): Promise<void> {
    return this.#shared.clear(all);
  }

  /** Finishes pending writes, and frees watchers, connections and temporary files. */
  async close(): Promise<void> {
    await this.#shared.clear(false);
    for (const { folders } of this.#shared.connections) folders?.dispose();
  }

  /** The same as `close`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Counts of what was done so far, and the bytes in the cache. */
  stats(): Stats {
    return { ...this.#shared.counts, bytes: this.#shared.memory.bytes };
  }

  /** The store at the location that these options name. It is asked for once for each, and should open lazily. */
  protected createStore(options: TemplateOpts): Store | undefined {
    return options.store;
  }

  /** Loads the back end's libraries. */
  protected async loadModules(_options: TemplateOpts): Promise<Record<string, unknown>> {
    return {};
  }

  #overrides(): Overrides {
    const cachier = this;
    const replaced = <Name extends 'read' | 'write'>(name: Name): Overrides[Name] =>
      cachier[name] === Cachier.prototype[name] ? undefined : ((cachier[name] as () => never).bind(cachier) as never);
    const rename: Overrides['rename'] = ({ name, role, query }, options, key) => {
      const call: NameCall = [
        splitQuery(name)[0],
        options,
        new URLSearchParams(query),
        undefined,
        true,
        undefined,
        role === 'context',
      ];
      return run(applyNamers(cachier.readWriteNames, call, key));
    };
    return {
      get read() {
        return replaced('read');
      },
      get write() {
        return replaced('write');
      },
      get rename() {
        return cachier.readWriteNames.length ? rename : undefined;
      },
    };
  }
}
