import { compileTemplate, modeFor } from '../../compiler/index.ts';
import type { Compiled } from '../../compiler/types.ts';
import { detailsAt } from '../../runtime/errors.ts';
import { ignore } from '../../runtime/gaps.ts';
import type { Eventually, Origin, Program, Template } from '../../runtime/types.ts';
import { fingerprint, identityOf } from '../fingerprint.ts';
import { demand } from '../loading/not-found.ts';
import type { Reader, Task } from '../loading/reader.ts';
import { canStoreDerived } from '../overrides.ts';
import type { Formatter } from '../shared.ts';
import { type Build, checkSize, extensionOf, type Inlined, type Source } from '../source.ts';
import { isPending, run, type Steps, wait } from '../steps.ts';
import { instantiate } from './evaluate.ts';
import { format } from './format.ts';
import { compileOptionsFor, flavourOf } from './settings.ts';
import { readCode, writeCode } from './stored.ts';

/** The formatters in force. */
export interface Formatters {
  readFormatter?: Formatter;
  writeFormatter?: Formatter;
}

/** A formatter that is a new closure on every call must not pile builds up. */
const MOST_BUILDS = 8;

/** Turns sources into templates under one set of options, each at most once. */
export class Builder {
  readonly #reader: Reader;
  readonly #formatters: Formatters;
  readonly #flavour: string;
  readonly #formatting: string;

  constructor(reader: Reader, formatters: Formatters) {
    const { readFormatter } = formatters;
    this.#reader = reader;
    this.#formatters = formatters;
    this.#flavour = flavourOf(reader.options);
    this.#formatting = readFormatter
      ? `${identityOf(readFormatter)}${JSON.stringify(reader.options.readFormatOptions)}`
      : '';
  }

  /** A source's text as templates see it: what was read goes through the read formatter. */
  *originOf(origin: Source, sync?: boolean): Steps<Origin> {
    const { name, file, source: text, key } = origin;
    const formatter = key === undefined ? undefined : this.#formatters.readFormatter;
    if (!formatter) return { name, file, source: text };
    if (origin.formatted?.by !== this.#formatting) {
      const { options, shared } = this.#reader;
      const formatOptions = options.readFormatOptions;
      const extension = extensionOf(origin.path, options) || options.defaultExtension;
      const subject = {
        language: modeFor(extension),
        template: compileOptionsFor(extension, options, shared.helpers.names),
      };
      origin.formatted = {
        by: this.#formatting,
        text: yield* format({ text, origin, formatter, formatOptions, subject, sync }),
      };
    }
    return { name, file, source: origin.formatted.text };
  }

  *build(source: Source, task: Task): Steps<Build> {
    const reader = this.#reader;
    const { options, shared } = reader;
    const { builds } = source;
    checkSize(source, options.maxTemplateSize);
    const key = this.#flavour + shared.helpers.replaced + (source.key === undefined ? '' : this.#formatting);
    const known = builds.get(key);
    if (isPending(known) && !task.sync && !task.urgent) return yield* wait(known);
    let build = isPending(known) ? undefined : known;
    if (build?.inlined.length && !(yield* this.#stillHold(build.inlined, task))) build = undefined;
    if (!build) {
      const making = run(this.#make(source, task));
      if (builds.size >= MOST_BUILDS) builds.clear();
      builds.set(key, making);
      try {
        build = yield* wait(making);
      } finally {
        if (builds.get(key) === making) build ? builds.set(key, build) : builds.delete(key);
      }
    }
    if (!task.keep || source.noStore || !canStoreDerived(reader)) return build;
    const storedIn = this.#destination;
    if (build.storedIn === storedIn) return build;
    build.storedIn = storedIn;
    const write = writeCode(reader, source, build, this.#formatters.writeFormatter);
    const written = shared.cacheWrite(`the compiled code of ${source.name}`, write, options.timeout);
    // Outside a render, the module is what the caller asked `outputPath` for.
    if (!task.sync && !task.asked && reader.connection?.folders) yield write.catch(ignore);
    if (!task.sync && !task.urgent) yield written;
    return build;
  }

  get #destination(): string {
    return `${identityOf(this.#reader.connection)} ${this.#reader.options.useCommonJs}`;
  }

  *#make(source: Source, task: Task): Steps<Build> {
    const reader = this.#reader;
    const origin = yield* this.originOf(source, task.sync);
    const mayRead = task.keep && !task.sync && !task.urgent && reader.connection?.isWritable && !reader.ban;
    // Stored code would get round `integrity`, which vouches for text alone, and minified code round `isolate`.
    const mayRestore = mayRead && !reader.options.integrity && !reader.options.isolate;
    const stored = mayRestore ? yield* this.#restore(source, origin, task) : undefined;
    if (stored) return stored;
    const { compiled, inlined } = yield* this.#compile(source, origin, task);
    reader.shared.counts.compiles++;
    reader.shared.log?.debug?.(`Compiled ${origin.name}.`);
    for (const { message, at } of reader.shared.log?.warn ? compiled.warnings : []) {
      const { line, column } = detailsAt(origin, at);
      reader.shared.log?.warn?.(`${origin.file ?? origin.name}:${line}:${column}: ${message}`);
    }
    return { template: this.#instantiate(compiled, origin), compiled, inlined };
  }

  #instantiate({ code }: Compiled, origin: Origin): Template {
    const { options } = this.#reader;
    const program = instantiate<Program>(code, origin, options, options.isolate);
    return Object.assign(program, origin, { used: false });
  }

  *#restore(source: Source, origin: Origin, task: Task): Steps<Build | undefined> {
    const stored = yield* readCode(this.#reader, source, origin);
    if (!stored) return undefined;
    try {
      const inlined: Inlined[] = [];
      for (const { name, from: place, check } of stored.inlined) {
        const from = { ...place, source: '' };
        const pasted = (yield* this.#inline(name, from, task)).source;
        if (fingerprint(pasted) !== check) return undefined;
        inlined.push({ name, from, source: pasted });
      }
      const template = this.#instantiate(stored.compiled, origin);
      if (typeof template.run !== 'function') return undefined;
      return { template, compiled: stored.compiled, inlined, storedIn: this.#destination };
    } catch {
      // Compiling either mends it, or fails with a position.
    }
  }

  /** The compiler cannot wait for an include that it pastes in, so it starts again when that has arrived. */
  *#compile(source: Source, origin: Origin, task: Task): Steps<Omit<Build, 'template'>> {
    const { options, shared } = this.#reader;
    const extension = extensionOf(source.path, options) || options.defaultExtension;
    const settings = compileOptionsFor(extension, options, shared.helpers.names);
    const answers = new Map<string, () => Origin>();
    const inlined: Inlined[] = [];
    settings.inline = (name, from) => {
      const id = JSON.stringify([name, from.name, from.file]);
      const accept = (found: Origin): void => {
        inlined.push({ name, from, source: found.source });
        answers.set(id, () => found);
      };
      const refuse = (error: unknown): void => {
        answers.set(id, () => {
          throw error;
        });
      };
      if (!answers.has(id)) {
        const found: Eventually<Origin> = run(this.#inline(name, from, task));
        if (isPending(found)) throw found.then(accept, refuse);
        accept(found);
      }
      return (answers.get(id) as () => Origin)();
    };
    for (;;) {
      try {
        return { compiled: compileTemplate(origin, settings), inlined };
      } catch (thrown) {
        if (!isPending(thrown)) throw thrown;
        yield thrown;
      }
    }
  }

  *#inline(name: string, from: Origin, task: Task): Steps<Origin> {
    const reader = this.#reader;
    const lookup = yield* reader.resolve({ name, role: 'partial', from, written: true, beside: true }, task.sync);
    return yield* this.originOf(yield* demand(reader, lookup, task), task.sync);
  }

  *#stillHold(inlined: Inlined[], task: Task): Steps<boolean> {
    try {
      for (const { name, from, source } of inlined) {
        if ((yield* this.#inline(name, from, task)).source !== source) return false;
      }
      return true;
    } catch {
      return false;
    }
  }
}
