import { originAt } from '../../runtime/errors.ts';
import { isRelative } from '../../runtime/names.ts';
import type { Eventually, Frame, Loader, Origin, Reference, Render, Template } from '../../runtime/types.ts';
import { Builder, type Formatters } from '../code/builder.ts';
import { parseContext } from '../decode.ts';
import type { Memory } from '../memory.ts';
import type { Source } from '../source.ts';
import { isPending, run, runQuietly, type Steps } from '../steps.ts';
import type { Wanted } from './lookup.ts';
import { demand } from './not-found.ts';
import type { Reader, Task } from './reader.ts';

/** What one render has read, and whose includes it has started on. */
interface Progress extends Task {
  scouted: Set<Template>;
}

const MOST_SHORTCUTS = 4096;
const LONGEST_SHORTCUT = 512;
const progressOf = new WeakMap<Render, Progress>();
let lastVersion = 0;

/** Equal for includes that lead to the same template. No name holds a NUL. */
const shortcutOf = ({ name, from, beside }: Wanted): unknown =>
  from && (beside || isRelative(name as string)) ? `${name}\0${from.name}\0${from.file}` : name;

/** Gives renders their pages, partials and stored contexts, under one set of options. */
export class TemplateLoader implements Loader {
  readonly reader: Reader;
  readonly builder: Builder;
  /** Pages by the name that was asked for. Like the other shortcuts, it lasts as long as the version. */
  readonly pages = new Map<unknown, Template>();
  readonly #partials = new Map<unknown, Template>();
  readonly #contexts = new Map<unknown, object | null>();
  readonly #memory: Memory;
  readonly #keep: boolean;
  #version = 0;
  #epoch = -1;

  constructor(reader: Reader, formatters: Formatters) {
    this.reader = reader;
    this.builder = new Builder(reader, formatters);
    this.#memory = reader.shared.memory;
    this.#keep = reader.options.renderTimePolicy.includes('write');
  }

  get version(): number {
    const { expires } = this.reader;
    if (this.#epoch !== this.#memory.epoch || (expires !== Infinity && Date.now() >= expires)) this.#renew();
    return this.#version;
  }

  load({ name, written, beside, urgent }: Reference, from: Origin, frame: Frame): Eventually<Template> {
    const { render } = frame;
    const wanted: Wanted = { name, role: 'partial', from, written, beside };
    const known = this.#holds(render) && this.#partials.get(shortcutOf(wanted));
    if (known) return known;
    const progress = this.#progress(render);
    const found = run(this.#load(wanted, urgent ? { ...progress, urgent } : progress, render));
    if (!isPending(found)) return found;
    for (let waiting: Frame | undefined = frame; waiting; waiting = waiting.parent) {
      this.#readAhead(waiting.template, render, waiting.depth);
    }
    return found.then((template) => {
      this.#readAhead(template, render, frame.depth + 1);
      return template;
    });
  }

  isRegistered(name: string): boolean {
    try {
      const lookup = this.reader.lookUp({ name, role: 'partial' });
      return Boolean(this.reader.registered(lookup) ?? this.reader.inMemory(lookup)?.pinned);
    } catch {
      return false;
    }
  }

  /** The page of a render: a source that was given, or one that is looked up. */
  *page(page: Source | Wanted, render: Render): Steps<Template> {
    const progress = this.#progress(render);
    yield* this.reader.prepare(progress);
    if (!('builds' in page)) return yield* this.#load(page, progress, render);
    // Source that was given has no name of its own to store code under.
    return (yield* this.builder.build(page, { ...progress, keep: false, explicit: true })).template;
  }

  /** The stored context, which need not exist unless `contextURL` promises one; or the JSON at a URL. */
  context(render: Render, url?: URL, params?: URLSearchParams): Eventually<object | null> {
    const known = url || !this.#holds(render) ? undefined : this.#contexts.get(params);
    return known === undefined ? run(this.#readContext(render, url, params)) : known;
  }

  /** The terms of a read that the program asked for outside any render. */
  explicitTask(sync?: boolean): Task {
    const { connection, options } = this.reader;
    return { sync, explicit: true, keep: this.#keep || Boolean(connection?.folders && options.outputPath) };
  }

  *#readContext(render: Render, url?: URL, params?: URLSearchParams): Steps<object | null> {
    const { reader } = this;
    const { defaultContextName, contextURL } = reader.options;
    if (!url && !defaultContextName) return null;
    const task = this.#progress(render);
    const lookup = yield* reader.resolve(
      { name: url ?? defaultContextName, role: 'context', params, written: true },
      task.sync,
    );
    if (!url) yield* reader.prepare(task);
    const source = yield* url || contextURL ? demand(reader, lookup, task) : reader.find(lookup, task);
    if (source) source.data ??= parseContext(source);
    const data = source?.data ?? null;
    if (!url) this.#remember(this.#contexts, params, data, render);
    return data;
  }

  *#load(wanted: Wanted, task: Task, render: Render): Steps<Template> {
    const { name, role } = wanted;
    const lookup = yield* this.reader.resolve(wanted, task.sync);
    const source = yield* demand(this.reader, lookup, task);
    const { template } = yield* this.builder.build(source, role === 'page' ? { ...task, explicit: true } : task);
    // Whether a whole URL may be used depends on who wrote it.
    if (typeof name !== 'string' || lookup.absolute || wanted.params || wanted.extension) return template;
    if (name.length < LONGEST_SHORTCUT) {
      if (role === 'page') this.#remember(this.pages, name, template, render);
      else this.#remember(this.#partials, shortcutOf(wanted), template, render);
    }
    return template;
  }

  /** Starts on the includes that are sure to run. One that fails says so when it does run. */
  #readAhead(template: Template, render: Render, depth: number): void {
    const progress = this.#progress(render);
    if (render.stopped || progress.scouted.has(template) || depth >= render.settings.maxIncludeDepth) return;
    progress.scouted.add(template);
    for (const { name, sure, beside, at } of template.sites) {
      if (!sure || !name) continue;
      runQuietly(
        this.#scout({ name, role: 'partial', from: originAt(template, at), written: true, beside }, render, depth),
      );
    }
  }

  *#scout(wanted: Wanted, render: Render, depth: number): Steps<void> {
    this.#readAhead(yield* this.#load(wanted, this.#progress(render), render), render, depth + 1);
  }

  #progress(render: Render): Progress {
    let progress = progressOf.get(render);
    if (!progress) {
      progress = { sync: render.sync, keep: this.#keep, asked: new Map(), scouted: new Set() };
      progressOf.set(render, progress);
    }
    return progress;
  }

  /** Whether nothing has changed since the render started. */
  #holds(render: Render): boolean {
    return render.version === this.#version && this.#epoch === this.#memory.epoch;
  }

  #remember<T>(shortcuts: Map<unknown, T>, key: unknown, value: T, render: Render): void {
    if (shortcuts.size >= MOST_SHORTCUTS) shortcuts.clear();
    if (this.#holds(render)) shortcuts.set(key, value);
  }

  #renew(): void {
    this.#version = ++lastVersion;
    this.#epoch = this.#memory.epoch;
    this.reader.expires = Infinity;
    for (const shortcuts of [this.pages, this.#partials, this.#contexts]) if (shortcuts.size) shortcuts.clear();
  }
}
