import { type ErrorCode, errorAt } from '../../runtime/errors.ts';
import type { Mode, Origin } from '../../runtime/types.ts';
import type { PlaceName } from '../contexts/places.ts';
import { Tracker } from '../contexts/tracker.ts';
import { TOO_DEEP } from '../messages.ts';
import type { Node } from '../syntax/tree.ts';
import type { CompileOptions, Warning } from '../types.ts';

const DEPTH_LIMIT = 320;

/** The function whose body is being written. */
export interface Flow {
  /**
   * A `native` function is left as the author wrote it. In the others `await` only waits for what is really pending:
   * `steps` is a template literal's own function, which yields, and a `task` is any other.
   */
  kind: 'steps' | 'task' | 'native';
  /** Whether `await` may be written here. */
  canAwait: boolean;
  /** How many have been written so far. */
  awaits: number;
  /** An include is awaited, so the next row of a loop has to wait for this one. */
  awaitsInclude: boolean;
  /** The text being printed is worked on before it joins the output, so none of it may be handed on early. */
  captured: boolean;
  /** An `await` with nothing left to run after it, which the caller can do instead. */
  lastAwait?: Node;
  /** Writes a `return` whose value is printed. */
  onReturn?(argument: Node | null | undefined): string;
  tries: number;
  /** `this` is the function's own, not the context. */
  ownThis: boolean;
}

/** What differs between template literals, helpers and EJS in how JavaScript is read. */
export interface Dialect {
  /** A name that is not declared: read, called, assigned, or given to `typeof`. */
  free(name: string, use: 'read' | 'call' | 'assign' | 'probe', node: Node): string;
  isDirective(name: string): boolean;
  /** `this`, outside any function that has its own. */
  context(): string;
  /** Writes a node that means something special in this dialect. */
  special?(node: Node): string | undefined;
  /** Code to run before the task waits. */
  beforeWait?: string;
}

export const newFlow = (kind: Flow['kind'], canAwait: boolean, ownThis: boolean): Flow => ({
  kind,
  canAwait,
  awaits: 0,
  awaitsInclude: false,
  captured: false,
  lastAwait: undefined,
  onReturn: undefined,
  tries: 0,
  ownThis,
});

/**
 * All that is known while one template or helper is compiled. Every name that generated code brings in starts
 * with `$$`: `$$f` is the frame, `$$k` the task, `$$o` the text so far, and `$$t` a scratch variable that never
 * lives across a call.
 */
export class Unit {
  readonly origin: Origin;
  readonly options: CompileOptions;
  /** The JavaScript that the nodes' offsets point into. */
  code: string;
  dialect!: Dialect;
  tracker: Tracker;
  flow: Flow = newFlow('task', true, false);

  readonly uses = new Set<string>();
  readonly calls = new Set<string>();
  readonly warnings = new Map<number, Warning>();
  /** Variables of the `run` function, with their first values. */
  readonly locals = new Map<string, string>();
  /** The names of constants that are made once for the template, by their code. */
  readonly constants = new Map<string, string>();
  readonly sites = new Set<string>();
  blocks: Set<string> | true | undefined;
  computesIncludes = false;
  fillsInCallback = false;
  hasLayout = false;
  hasPrinted = false;
  hasAwaited = false;

  /** Above 0 where code may not run. */
  conditional = 0;
  /** Above 0 where a literal that looks like markup is meant to be a string. */
  quiet = 0;
  depth = 0;
  callbacks = 0;
  absentValues = 0;
  includes = 0;
  lazies = 0;
  marks = 0;
  lastMarked = 0;
  /** The hole spans lines, so its parts need positions of their own. */
  spansLines = false;
  /** Helpers have no positions: an error in one is reported at its call. */
  positioned = true;
  private readonly declared = new Map<string, number>();

  constructor(origin: Origin, options: CompileOptions) {
    this.origin = origin;
    this.options = options;
    this.code = origin.source;
    this.tracker = this.newTracker(options.mode);
  }

  /** The offset in the template of an offset in `code`. */
  offsetOf = (at: number): number => at;

  errorAt = (code: ErrorCode, reason: string, at: number): Error => errorAt(code, reason, this.origin, at);

  fail(code: ErrorCode, reason: string, at: number): never {
    throw this.errorAt(code, reason, this.offsetOf(at));
  }

  newTracker(mode: Mode): Tracker {
    return new Tracker(mode, (reason, at) => this.fail('UNSAFE_CONTEXT', reason, at));
  }

  /** A member of the runtime. */
  use(name: string): string {
    this.uses.add(name);
    return `$$${name}`;
  }

  constant(code: string): string {
    if (!this.constants.has(code)) this.constants.set(code, `$$c${this.constants.size}`);
    return this.constants.get(code) as string;
  }

  local(name: string, first = ''): string {
    this.locals.set(name, first);
    return name;
  }

  place({ base, around, wrappers }: PlaceName): string {
    if (!around && !wrappers?.length) return this.use(base);
    const inner = this.use(base) + (around ? `(${JSON.stringify(around)})` : '');
    return this.constant((wrappers ?? []).reduce((code, wrapper) => `${this.use(wrapper)}(${code})`, inner));
  }

  /** Records the position for an error in what runs next. */
  mark(node: Node): string {
    this.marks++;
    this.lastMarked = node.start;
    return this.positioned ? `$$f.at=${this.offsetOf(node.start)}` : '0';
  }

  /** Whoever calls this takes one off `depth` again when the node is written. */
  descend(node: Node): void {
    if (++this.depth > DEPTH_LIMIT) this.fail('LIMIT', TOO_DEEP, node.start);
  }

  isDeclared(name: string): boolean {
    return !!this.declared.get(name);
  }

  /** Writes code with some more names in scope. */
  declaring(names: string[], node: Node, write: () => string): string {
    const reserved = names.find((name) => /^\$\$\w/.test(name));
    if (reserved) this.fail('SYNTAX', `Names that start with $$ are reserved. Rename ${reserved}.`, node.start);
    for (const name of names) this.declared.set(name, (this.declared.get(name) ?? 0) + 1);
    const code = write();
    for (const name of names) this.declared.set(name, (this.declared.get(name) as number) - 1);
    return code;
  }

  /** Writes code that may not run. */
  maybe(write: () => string): string {
    this.conditional++;
    const code = write();
    this.conditional--;
    return code;
  }

  /** Writes what follows an `await`, and notes whether an include is among what is waited for. */
  awaiting(write: () => string): string {
    const { includes } = this;
    const code = write();
    if (this.includes > includes) this.flow.awaitsInclude = true;
    return code;
  }

  /** Writes code that goes into a closure, where no wait may be added to it. */
  withoutAwait(write: () => string): string {
    const { flow } = this;
    const { canAwait } = flow;
    flow.canAwait = false;
    const code = write();
    flow.canAwait = canAwait;
    return code;
  }

  /** Writes the body of another function. */
  within(flow: Flow, write: () => string): string {
    const outer = this.flow;
    this.flow = flow;
    this.callbacks++;
    const code = this.maybe(write);
    this.callbacks--;
    this.flow = outer;
    return code;
  }

  /** Writes code for text that is worked on before it joins the output. */
  capturing(write: () => string): string {
    const { flow } = this;
    const { captured } = flow;
    flow.captured = true;
    const code = write();
    flow.captured = captured;
    return code;
  }

  /** Writes code for markup that starts afresh, and is printed somewhere else. */
  apart(mode: Mode, what: string, write: () => string): string {
    const { tracker, hasPrinted } = this;
    this.tracker = this.newTracker(mode);
    const code = this.capturing(write);
    this.tracker.requireClosed(what);
    this.tracker = tracker;
    this.hasPrinted = hasPrinted;
    return code;
  }
}
