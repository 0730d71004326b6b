import { dirname, extname, join, resolve, sep } from 'node:path';
import { Engine } from '../engine/engine.ts';
import type { FileOptions } from '../options/index.ts';
import { viewsCachier } from './view-folders.ts';

/** Gets a view's text, or why there is none. */
export type ViewCallback = (error: Error | null, text?: string) => void;

/** What Express's `app.engine` takes. */
export type ViewEngine = (path: string, data: object, callback: ViewCallback) => void;

/** Express's locals, without the second copy of `res.locals` that it leaves in them. */
export function contextOf<T extends object>(locals: T): T {
  const { _locals, ...data } = { _locals: undefined, ...locals };
  return data as T;
}

/** A view engine for Express. `options` gives what the engine of a views folder has besides its paths, and `prepare` sees each new one. */
export function createViewEngine(
  options: () => FileOptions = () => ({}),
  prepare?: (engine: Engine) => void,
): ViewEngine & { clearCache(): void } {
  const engines = new Map<string, Engine>();

  function engineFor(file: string, views: string[]): Engine {
    const root = views.find((folder) => file.startsWith(join(folder, sep))) ?? views[0];
    const folders = [...new Set([root, ...views])];
    const settings: FileOptions = {
      defaultExtension: extname(file).slice(1) || 'html',
      // Reading again is exact where a watcher lags, and leaves nothing to close.
      cacheRawTemplates: process.env.NODE_ENV === 'production',
      ...options(),
    };
    const key = JSON.stringify([folders, settings]);
    const engine = engines.get(key) ?? Engine.create(viewsCachier(folders, settings));
    if (!engines.has(key)) prepare?.(engine);
    engines.set(key, engine);
    return engine;
  }

  async function render(path: string, data: object, root?: string | string[]): Promise<string> {
    const file = resolve(path);
    const views = [root ?? dirname(file)].flat().map((folder) => resolve(folder));
    return engineFor(file, views).render(file, contextOf(data));
  }

  // The folder comes from the view that Express passes as `this`: render data can overwrite `data.settings`.
  function viewEngine(
    this: { root?: string | string[] } | undefined,
    ...[path, data, done]: Parameters<ViewEngine>
  ): void {
    answer(render(path, data, this && Object.hasOwn(this, 'root') ? this.root : undefined), done);
  }
  return Object.assign(viewEngine, { clearCache: () => engines.clear() });
}

/** Calls back outside the promise, so that what the callback throws is neither swallowed nor reported to it again. */
export function answer(text: Promise<string>, done: ViewCallback): void {
  text.then(
    (page) => process.nextTick(done, null, page),
    (error) => process.nextTick(done, error),
  );
}

/** Renders Express's views with no set-up: `app.engine('html', __express)`. */
export const __express: ViewEngine = /* @__PURE__ */ createViewEngine();
