import { type AnyOptions, type CheckedOptions, checkOptions, TemplateOpts } from '../options/index.ts';
import { fail } from '../runtime/errors.ts';
import { renderText } from '../runtime/render.ts';
import type { ContextSource, Eventually, PageSource, Settings } from '../runtime/types.ts';
import type { Formatters } from './code/builder.ts';
import { identityOf } from './fingerprint.ts';
import { TemplateLoader } from './loading/loader.ts';
import { Reader } from './loading/reader.ts';
import type { Shared } from './shared.ts';
import { run } from './steps.ts';

/** A render's data: an object, a promise of one, or the URL of JSON. Without it, the stored context is used. */
export type Context<Data extends object = object> = Data | PromiseLike<Data> | URL | null | undefined;

/** A render that is about to start, to a string or a stream. */
export interface Start<T> {
  form(page: PageSource, context: ContextSource, settings: Settings, sync?: boolean): T;
  /** Gives the page as it is at that moment. */
  page(): PageSource;
  context: ContextSource;
  settings: Settings;
  sync?: boolean;
}

/** Options that change how a render runs, but not what it loads. */
const PER_RUN = ['signal', 'nonce', 'globals', 'maxIncludeDepth'] as const;
const MOST_VARIANTS = 32;

type PerRun = Pick<Settings, (typeof PER_RUN)[number]>;

/** Refuses a formatter that is not a function. */
export function checkFormatters(formatters: Formatters): void {
  for (const [name, formatter] of Object.entries(formatters)) {
    if (formatter != null && typeof formatter !== 'function') fail('OPTION', `The ${name} must be a function.`);
  }
}

/** A cachier under one set of options: all that a render needs, made once. */
export class Scope {
  readonly loader: TemplateLoader;
  readonly formatters: Formatters;
  readonly settings: Settings;
  /** The loaders for options that were layered over these, so that a call which repeats them starts warm. */
  readonly #variants: Map<string, Scope>;

  private constructor(loader: TemplateLoader, formatters: Formatters, settings: Settings, variants = new Map()) {
    this.loader = loader;
    this.formatters = formatters;
    this.settings = settings;
    this.#variants = variants;
  }

  static create(shared: Shared, options: TemplateOpts, formatters: Formatters): Scope {
    const loader = new TemplateLoader(new Reader(shared, options), formatters);
    const { timeout, maxIncludeDepth, globals, signal, nonce } = options;
    const helpers = shared.helpers.bindingsFor(options);
    const settings = { loader, helpers, globals, log: shared.log, timeout, maxIncludeDepth, signal, nonce };
    return new Scope(loader, formatters, settings);
  }

  get shared(): Shared {
    return this.loader.reader.shared;
  }

  /** The options that decide what is loaded. `settings` has the last word on those that only concern a run. */
  get options(): TemplateOpts {
    return this.loader.reader.options;
  }

  /** This scope with a call's options and formatters on top. `fixed` names options that the call cannot change. */
  with(options?: AnyOptions | null, formatters: Formatters = {}, fixed: (keyof CheckedOptions)[] = []): Scope {
    const given = checkOptions(options);
    for (const name of fixed) delete given[name];
    const { signal, nonce, globals, maxIncludeDepth } = this.settings;
    const perRun: PerRun = { signal, nonce, globals, maxIncludeDepth };
    for (const name of PER_RUN) {
      if (name in given) Object.assign(perRun, { [name]: given[name] });
      delete given[name];
    }
    const { readFormatter, writeFormatter } = formatters;
    const base = readFormatter || writeFormatter || Object.keys(given).length ? this.#variant(given, formatters) : this;
    const { connection } = base.loader.reader;
    if (given.watchPaths && connection?.unwatched) {
      connection.unwatched = false;
      connection.invalidate();
    }
    if (PER_RUN.every((name) => perRun[name] === base.settings[name])) return base;
    return new Scope(base.loader, base.formatters, { ...base.settings, ...perRun }, base.#variants);
  }

  /** A page by name. Once it is warm, this is all that finding it takes. */
  page(name: string | URL, role: 'page' | 'partial' = 'page'): PageSource {
    const { loader } = this;
    const known = role === 'page' && loader.version && loader.pages.get(name);
    if (!known) return (render) => run(loader.page({ name, role }, render));
    loader.reader.shared.counts.hits++;
    return known;
  }

  context(context: Context, params?: URLSearchParams): ContextSource {
    if (context == null) return (render) => this.loader.context(render, undefined, params);
    if (context instanceof URL) return (render) => this.loader.context(render, context);
    // Wrapped, so that it is refused as data and not called for it.
    return typeof context === 'function' ? () => context : (context as Eventually<object>);
  }

  render(page: () => PageSource, context: ContextSource, sync = false): Eventually<string> {
    const { settings, loader } = this;
    const { options, connection } = loader.reader;
    if (options.unwatchPaths) {
      const stopping = this.#unwatch();
      return sync ? '' : stopping;
    }
    const catchUp = connection?.folders?.catchUp;
    return catchUp
      ? catchUp.start({ form: renderText, page, context, settings, sync })
      : renderText(page(), context, settings, sync);
  }

  /** `form` is given, so that a bundle which never streams can do without it. */
  stream(
    form: Start<ReadableStream<Uint8Array>>['form'],
    page: () => PageSource,
    context: ContextSource,
  ): ReadableStream<Uint8Array> {
    const { settings, loader } = this;
    const { options, connection } = loader.reader;
    if (options.unwatchPaths)
      return new ReadableStream({ start: (controller) => this.#unwatch().then(() => controller.close()) });
    return connection?.folders?.catchUp?.start({ form, page, context, settings }) ?? form(page(), context, settings);
  }

  /** What a render with `unwatchPaths` does in place of rendering. */
  async #unwatch(): Promise<''> {
    await Promise.all(this.shared.connections.map((connection) => connection.unwatch()));
    return '';
  }

  #variant(given: CheckedOptions, formatters: Formatters): Scope {
    checkFormatters(formatters);
    const readFormatter = formatters.readFormatter ?? this.formatters.readFormatter;
    const writeFormatter = formatters.writeFormatter ?? this.formatters.writeFormatter;
    // An object may have been changed since it was last seen, so only plain values make a key.
    const isPlain = Object.values(given).every((value) => typeof value !== 'object');
    const key =
      isPlain &&
      `${identityOf(readFormatter)} ${identityOf(writeFormatter)} ${Object.entries(given).map((pair) => JSON.stringify(pair))}`;
    let variant = key && this.#variants.get(key);
    if (variant) return variant;
    variant = Scope.create(this.shared, new TemplateOpts(this.options, given), { readFormatter, writeFormatter });
    if (this.#variants.size >= MOST_VARIANTS) this.#variants.clear();
    if (key) this.#variants.set(key, variant);
    return variant;
  }
}
