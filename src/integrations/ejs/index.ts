// stowlit/ejs: the API of the ejs package, on this engine.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createRenderer, givenSource, type Renderer, Root } from '../../cachiers/renderer.ts';
import type { Build } from '../../cachiers/source.ts';
import { run } from '../../cachiers/steps.ts';
import { SCOPE } from '../../runtime/ejs.ts';
import { fail } from '../../runtime/errors.ts';
import { FILTERS, type Filter } from '../../runtime/filters.ts';
import { answer, type ViewCallback, type ViewEngine } from '../view-engine.ts';
import { clientSource } from './client.ts';
import { Engines, type ModuleSettings } from './engines.ts';
import { checked, type EjsOptions, optionsIn } from './options.ts';

export type { EjsOptions, Filter, ViewCallback };

/** A template's data, or a promise of it. */
export type EjsData = object | null | undefined;

/** A compiled template. Its `toString()` is the source of a function that stands alone. */
export interface EjsTemplate {
  (data?: EjsData): Promise<string>;
  (data: EjsData, callback: ViewCallback): void;
}

/** Renders a template. It gives a promise, unless the last argument is a callback. */
export interface EjsRender<Template> {
  (template: Template, callback: ViewCallback): void;
  (template: Template, data: EjsData, callback: ViewCallback): void;
  (template: Template, data: EjsData, options: EjsOptions | null | undefined, callback: ViewCallback): void;
  (template: Template, data?: EjsData, options?: EjsOptions | null): Promise<string>;
}

/** The module as one object, on which `open` and `close` can be set. */
export interface Ejs extends ModuleSettings {
  compile: typeof compile;
  render: typeof render;
  renderFile: typeof renderFile;
  clearCache: typeof clearCache;
  __express: typeof __express;
}

/** What option `cache` keeps, by file. */
const cache = new Map<string, Renderer>();

/** Takes a callback off the end of the arguments, and hands it the outcome in place of the caller. */
function withCallback(values: unknown[], work: (...values: never[]) => Promise<string>): Promise<string> | undefined {
  const callback = typeof values.at(-1) === 'function' ? (values.pop() as ViewCallback) : undefined;
  const text = work(...(values as never[]));
  if (!callback) return text;
  answer(text, callback);
}

/** Compiles source, or with none the file `filename`. Files are read synchronously, so this need not wait. */
function rendererFor(options: EjsOptions, given?: { source: string }): Renderer {
  if (options.cache && !options.filename)
    fail('OPTION', 'Option "cache" needs option "filename" to keep the template under.');
  const filename = options.filename ? resolve(options.filename) : undefined;
  const known = options.cache && cache.get(filename as string);
  if (known) return known;
  const scope = engines.scopeFor(options);
  const page = given
    ? givenSource(scope.with({ filename }), given.source, options.filename)
    : { name: filename as string, role: 'page' as const };
  const root = new Root(scope, page);
  const { compiled } = run(root.build(true)) as Build;
  if (options.debug) console.log(compiled.code);
  const renderer = createRenderer(root);
  if (options.cache) cache.set(filename as string, renderer);
  return renderer;
}

async function renderWith(renderer: Renderer, data: EjsData, { scope, context = scope }: EjsOptions): Promise<string> {
  return renderer(context == null ? (data ?? {}) : { ...(await data), [SCOPE]: context });
}

/** The built-in filters, and those that you add. */
export const filters: Record<string, Filter> = { ...FILTERS };

/** Compiles source at once. The function that it gives returns a promise, or takes a callback. */
export function compile(source: string, options?: EjsOptions | null): EjsTemplate {
  const own = checked(options);
  const renderer = rendererFor(own, { source });
  const template = (...values: unknown[]) => withCallback(values, (data) => renderWith(renderer, data, own));
  const sourceText = own.client ? clientSource(renderer) : undefined;
  return Object.assign(template as EjsTemplate, { toString: () => sourceText ?? renderer.toString() });
}

/** Renders source. With no options, it takes them from the data's own keys. */
export const render = ((source: string, ...values: unknown[]) =>
  withCallback(values, async (data: EjsData, ...rest: EjsOptions[]) => {
    const own = checked(rest.length ? rest[0] : optionsIn(data));
    return renderWith(rendererFor(own, { source }), data, own);
  })) as EjsRender<string>;

/** Renders Express's views: `app.engine('ejs', __express)`. It takes no options from the data. */
export const __express: ViewEngine = function (this: unknown, ...values) {
  engines.views.apply(this, values);
};

/** Renders a file. */
export const renderFile = function (this: unknown, path: string | URL, ...values: unknown[]) {
  // Many programs give this one to Express, which calls it as a method of the view.
  if (Object.hasOwn(Object(this), 'defaultEngine')) return Reflect.apply(__express, this, [path, ...values]);
  return withCallback(values, async (data: EjsData, options: EjsOptions) => {
    if (!path) fail('OPTION', 'renderFile needs the path of a template.');
    const own = checked({ ...checked(options), filename: path instanceof URL ? fileURLToPath(path) : path });
    return renderWith(rendererFor(own), data, own);
  });
} as EjsRender<string | URL>;

/** Forgets what option `cache` and `__express` have kept. */
export function clearCache(): void {
  cache.clear();
  engines.clear();
}

const ejs: Ejs = { open: '<%', close: '%>', filters, compile, render, renderFile, clearCache, __express };
const engines = new Engines(ejs);

// For code that was compiled from `import ejs from` to `require(…).default`.
Object.defineProperty(ejs, 'default', { value: ejs });

export default ejs;
