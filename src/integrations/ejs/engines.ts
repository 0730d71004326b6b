// The engines behind stowlit/ejs: one for each set of folders and delimiters.
import { dirname, resolve } from 'node:path';
import { SCOPE } from '../../cachiers/cachier.ts';
import type { Scope } from '../../cachiers/scope.ts';
import { Engine } from '../../engine/engine.ts';
import type { FileOptions } from '../../options/index.ts';
import { FILTER_PREFIX, FILTERS, type Filter } from '../../runtime/filters.ts';
import { createViewEngine } from '../view-engine.ts';
import { viewsCachier } from '../view-folders.ts';
import { delimitersOf, type EjsOptions } from './options.ts';

/** What a program sets on the module. */
export interface ModuleSettings {
  /** Replaces `<%` wherever a call's options do not. */
  open: string;
  /** Replaces `%>` wherever a call's options do not. */
  close: string;
  /** The filters by name. Add your own. */
  filters: Record<string, Filter>;
}

const MOST_ENGINES = 100;

export class Engines {
  readonly #settings: ModuleSettings;
  readonly #scopes = new Map<string, Scope>();
  readonly #views: ReturnType<typeof createViewEngine>;
  #custom: [name: string, filter: Filter][] = [];

  constructor(settings: ModuleSettings) {
    this.#settings = settings;
    this.#views = createViewEngine(
      () => this.#language({}),
      (engine) => this.#addFilters(engine),
    );
  }

  /** The view engine for Express. */
  get views(): ReturnType<typeof createViewEngine> {
    this.#noticeFilters();
    return this.#views;
  }

  /** The roots are the working directory, the page's folder, and those that the options list. */
  scopeFor(options: EjsOptions): Scope {
    this.#noticeFilters();
    const working = process.cwd();
    const listed = [options.root ?? [], options.views ?? [], working].flat().map((folder) => resolve(folder));
    const folders = [options.filename ? dirname(resolve(options.filename)) : working, ...listed.slice(1)];
    const settings: FileOptions = {
      ...this.#language(options),
      defaultExtension: 'ejs',
      defaultContextName: '',
      relativeTo: working,
      partialsPath: listed[0],
      contextPath: working,
      cacheRawTemplates: Boolean(options.cache),
    };
    const key = JSON.stringify([folders, settings]);
    let scope = this.#scopes.get(key);
    if (!scope) {
      const engine = Engine.create(viewsCachier(folders, settings));
      this.#addFilters(engine);
      scope = engine.cachier[SCOPE];
      if (this.#scopes.size >= MOST_ENGINES) this.#scopes.clear();
      this.#scopes.set(key, scope);
    }
    return scope;
  }

  clear(): void {
    this.#scopes.clear();
    this.#views.clearCache();
  }

  #language(options: EjsOptions): FileOptions {
    const { open, close } = delimitersOf(options);
    return {
      syntax: 'ejs',
      openDelimiter: open || this.#settings.open || undefined,
      closeDelimiter: close || this.#settings.close || undefined,
    };
  }

  /** `filters` is a plain object, so a change shows only by looking. */
  #noticeFilters(): void {
    const custom = Object.entries(this.#settings.filters).filter(
      ([name, filter]) => filter !== FILTERS[name] && typeof filter === 'function' && /^[\w$]+$/.test(name),
    );
    const known = this.#custom.flat();
    if (custom.length !== this.#custom.length || custom.flat().some((part, index) => part !== known[index]))
      this.clear();
    this.#custom = custom;
  }

  #addFilters({ cachier }: Engine): void {
    for (const [name, filter] of this.#custom) cachier[SCOPE].shared.helpers.register(filter, FILTER_PREFIX + name);
  }
}
