// Finds what a renderer can reach in memory. It starts no read.
import { fail, originAt, TemplateError } from '../../runtime/errors.ts';
import { isRelative, splitQuery } from '../../runtime/names.ts';
import { type Lookup, roleOf, type Wanted } from '../loading/lookup.ts';
import type { Root } from '../renderer.ts';
import type { Scope } from '../scope.ts';
import type { Build, Source } from '../source.ts';
import { run } from '../steps.ts';

/** A source in memory, and what it compiles to or why it does not. */
export interface Reached {
  source: Source;
  /** It was read from a URL. */
  remote?: boolean;
  pinned?: boolean;
  build?: Build;
  error?: TemplateError;
}

/** The members of the runtime that take a name from data. */
const COMPUTING = ['named', 'includeTagged', 'parseTagged'];

/** A renderer's page, and the partials that follow from it. */
export class Reach {
  readonly page?: Reached;
  readonly partials = new Map<Source, Reached>();
  /** The names that the templates call, and that are registered partials. */
  readonly called: string[] = [];
  /** Written names that are not in memory. */
  readonly missing: Lookup[] = [];
  /** A template takes a partial's name from its data. */
  namesFromData = false;
  /** What each name leads to, for as long as that alone says all that a loader has to know. */
  wires?: Map<string, Reached> = new Map();
  readonly #scope: Scope;
  /** Of all that is in memory, whatever its location. */
  readonly #paths: string[];
  readonly #queries: Set<string>;
  #hasAll = false;

  constructor({ scope, page }: Root) {
    const { memory, registered } = scope.shared;
    const read = memory.ids().flatMap((id) => memory.get(id)?.source?.path ?? []);
    this.#scope = scope;
    this.#paths = [...scope.loader.reader.given.keys(), ...registered.keys(), ...read];
    this.#queries = new Set(this.#paths.map((path) => splitQuery(path)[1]).filter(Boolean));
    this.page = 'builds' in page ? { source: page } : this.find(page, true);
    if (this.page) this.#follow(this.page);
  }

  /** The generated code of all that was reached. */
  get codes(): string[] {
    return [this.page, ...this.partials.values()].flatMap((each) => each?.build?.compiled.code ?? []);
  }

  /** What memory has for a name. */
  find(wanted: Wanted, noteMissing = false): Reached | undefined {
    const { reader } = this.#scope.loader;
    let lookup: Lookup;
    try {
      lookup = run(reader.resolve(wanted, true)) as Lookup;
    } catch (error) {
      // The name is refused again when it is included.
      if ((error as TemplateError).code !== 'ASYNC_NEEDED') return undefined;
      fail('SERIALIZE', 'The async readWriteNames of this cachier cannot be carried.');
    }
    const entry = reader.inMemory(lookup);
    const source = reader.registered(lookup) ?? this.#fromOverride(lookup) ?? entry?.source;
    if (!source && noteMissing) this.missing.push(lookup);
    const remote = lookup.places.find(({ key }) => key === source?.key)?.remote;
    return source && { source, remote, pinned: entry?.pinned };
  }

  /** Adds all that is in memory, as any of it may be asked for. */
  addAll(): void {
    if (this.#hasAll) return;
    this.#hasAll = true;
    this.wires = undefined;
    for (const name of this.#paths) if (roleOf(name, this.#scope.options) !== 'context') this.add({ name }, false);
  }

  /** Adds a partial, and those that it includes. */
  add(wanted: Omit<Wanted, 'role'>, noteMissing: boolean): void {
    const found = this.find({ ...wanted, role: 'partial' }, noteMissing);
    const name = `${wanted.name}`;
    if (wanted.beside || isRelative(name) || (found ? name.includes('?') : noteMissing)) {
      this.wires = undefined;
    }
    if (found) this.wires?.set(name, this.partials.get(found.source) ?? found);
    if (!found || this.partials.has(found.source)) return;
    this.partials.set(found.source, found);
    this.#follow(found);
  }

  /** What a subclass's `read` gave earlier, which is all that policy `none` looks at. */
  #fromOverride(lookup: Lookup): Source | undefined {
    if (!this.#scope.shared.backend.overrides.read) return undefined;
    const { reader } = this.#scope.with({ renderTimePolicy: 'none' }).loader;
    return lookup.role === 'partial' ? (run(reader.find(lookup, { sync: true })) as Source | undefined) : undefined;
  }

  #follow(reached: Reached): void {
    const { loader } = this.#scope;
    try {
      reached.build = run(loader.builder.build(reached.source, { sync: true })) as Build;
    } catch (error) {
      if (!(error instanceof TemplateError)) throw error;
      reached.error = error;
      this.wires = undefined;
      return;
    }
    const { template, compiled, inlined } = reached.build;
    for (const { name, from } of inlined) this.add({ name, from, written: true, beside: true }, true);
    for (const { name, beside, at } of template.sites) {
      if (!name) continue;
      const from = originAt(template, at);
      this.add({ name, beside, from, written: true }, true);
      // It may be given a query, which makes another entry.
      for (const query of this.#queries) this.add({ name: name + query, beside, from, written: true }, false);
    }
    for (const name of compiled.calls) {
      if (loader.isRegistered(name)) this.called.push(name);
      this.add({ name, written: true }, false);
    }
    this.namesFromData ||= compiled.uses.some((name) => COMPUTING.includes(name));
    if (template.computed) this.addAll();
  }
}
