/** How a template's output is escaped. */
export type Mode = 'html' | 'xml' | 'json' | 'js' | 'css' | 'none';

/** A value that is there now, or has to be waited for. */
export type Eventually<T> = T | Promise<T>;

/** Render data, params or globals. */
export type Data = Record<string, unknown>;

/** Where the engine reports what it does. Every level is optional. */
export interface Log {
  debug?(...values: unknown[]): void;
  info?(...values: unknown[]): void;
  warn?(...values: unknown[]): void;
  error?(...values: unknown[]): void;
}

/** A template's text, and where it came from. */
export interface Origin {
  /** Names it in errors, and is its `__template`. */
  name: string;
  /** Its path or URL, where it has one. */
  file?: string;
  source: string;
}

/** A template that was pasted into another when compiling. Offsets from `start` on point into its source. */
export interface InlinedOrigin extends Origin {
  start: number;
  includedAt: number;
}

/** What a template asks its loader for. */
export interface Reference {
  /** As the template gave it: not normalised, perhaps with a `?query`. */
  name: string;
  /** The whole name is written in the template, so no data had a say in it. */
  written?: boolean;
  /** Look beside the including template before the roots, as EJS does. */
  beside?: boolean;
  /** The caller wants the text at once: read synchronously if the store can. */
  urgent?: boolean;
}

/** An include or layout whose name is written out. It remembers its template while the loader's version holds. */
export interface Site extends Reference {
  at: number;
  /** It runs whenever its template does, so it can be read ahead. */
  sure: boolean;
  /** A layout or lazy content: no block of this template comes from it. */
  apart?: boolean;
  version: number;
  template?: Template;
}

/** What generated code evaluates to. */
export interface Program {
  mode: Mode;
  run(frame: Frame): string;
  sites: Site[];
  /** Some include's name is only known when rendering. */
  computed?: boolean;
  /** The blocks it fills; `true` when a name is computed. */
  blocks?: string[] | true;
  /** A block may still be filled after `run` has returned. */
  fillsLate?: boolean;
  /** The offset at which a tag, script, string or comment opens that the text never closes. */
  unclosed?: number;
  /** Its text ends in a `//` comment. */
  endsInLineComment?: boolean;
  inlined?: InlinedOrigin[];
}

/** A template that is ready to run. */
export interface Template extends Program, Origin {
  /** Set on every run, so that a cache can tell what is in use though a warm include never asks it. */
  used?: boolean;
}

/** Finds the templates that a render includes. */
export interface Loader {
  /**
   * Read once, as a render starts. While it stays the same, a site reuses its template without calling `load`.
   * It must differ from every other loader's, and change when anything this loader gave out changes or goes stale.
   */
  readonly version: number;
  /** `from` holds the include; errors need no position, as the runtime adds that of the include. */
  load(reference: Reference, from: Origin, frame: Frame): Eventually<Template>;
  /** Whether the program registered a partial of this name. Does no I/O. */
  isRegistered(name: string): boolean;
}

/** Gives a helper's function for one run of a template. Only helpers compiled from their source need the frame. */
export type HelperBinding = (frame: Frame) => (...values: never[]) => unknown;

/** All that a render needs besides its template and data. One object can serve any number of renders. */
export interface Settings {
  loader: Loader;
  helpers?: ReadonlyMap<string, HelperBinding>;
  globals?: Data;
  log?: Log;
  timeout: number;
  maxIncludeDepth: number;
  signal?: AbortSignal;
  nonce?: string;
}

/** Gives the page to render. */
export type PageSource = Template | ((render: Render) => Eventually<Template>);

/** Gives the data to render with; nothing stands for `{}`. */
export type ContextSource = Eventually<object | null | undefined> | ((render: Render) => Eventually<unknown>);

/** Text that is not there yet. A token holds its place in the output. */
export interface Gap {
  id: number;
  /** May hold further tokens. */
  text: Promise<string>;
  /** What `text` resolved to. */
  value?: string;
  frame: Frame;
  at: number;
  /** Streams only: sets going the work that waits to be asked for. Rows go to `sink` if given, and else into `text`. */
  start?(sink?: RowSink): void;
  /** Streams only: what stands in for lazy content. */
  placeholder?: string;
}

/** Takes one row's text. The next row is not read before a promise that it returns has resolved. */
export type RowSink = (text: string) => unknown;

/** What a stream adds to a render. */
export interface StreamControl {
  /** Returns the token for rows that are read only as fast as the stream is. */
  rows(frame: Frame, read: (sink: RowSink) => Promise<void>): string;
  /** Settles as `pending` does, but gives no value while the reader has enough. */
  paced<T>(pending: PromiseLike<T>): Promise<T>;
  /** Pending while the reader has enough. */
  paused?: Promise<void>;
}

/** The state of one render. */
export interface Render {
  readonly settings: Settings;
  /** The loader's version as the render started. */
  readonly version: number;
  /** Nothing may be waited for: a loader returns at once or throws `ASYNC_NEEDED`. */
  readonly sync: boolean;
  /** These two exist from the first time that something has to be waited for. */
  gaps?: Map<number, Gap>;
  mark?: string;
  gapCount: number;
  /** Why the render is over, once it has failed, timed out or been cancelled. */
  stopped?: Error;
  /** When the timeout runs out, for loops that give its timer no turn. */
  deadline?: number;
  /** Closes the iterators that are still open when the render stops. */
  cleanups?: Set<() => void>;
  stream?: StreamControl;
}

/** A block’s text, and the frame that filled it. */
export interface Block {
  text: string;
  from: Frame;
}

/** The blocks and body that a template hands to its layout. */
export interface Level {
  frame: Frame;
  blocks: Map<string, Block>;
  /** The unfinished texts that a slot has printed. */
  shown?: Set<string>;
  body: string;
  /** The level that this one wraps. */
  inner?: Level;
  /** Called as blocks are filled. */
  listeners?: (() => void)[];
}

/** The state of one run of one template. */
export interface Frame {
  readonly render: Render;
  readonly template: Template;
  readonly it: Data;
  readonly params: Data;
  readonly parent: Frame | undefined;
  /** The offset of the include in the parent's source. */
  readonly includedAt: number;
  readonly depth: number;
  /** The offset in the source of what is being evaluated. */
  at: number;
  /** Set by `layout`: prints the layout around this template's text. */
  wrap?: (body: string, place: Place) => string;
  /** Where this template's blocks go, if it has a layout. */
  level?: Level;
  /** What its slots print, if it is a layout. */
  slots?: Level;
  variables?: Map<unknown, unknown>;
  exported?: Data;
  /** A URL that the author vouched for, which the check of its attribute lets through. */
  trustedURL?: string;
}

/** What a piece of markup is safe as: anything, element content, declarations, or the output of a template. */
export type MarkupKind = 'raw' | 'markup' | 'style' | Mode;

/** A kind of place in a page, and how values are printed there. */
export interface Place {
  /** Escapes a text value. */
  text(text: string, frame: Frame): string;
  /** Prints any value, in places that take JSON. */
  value?(value: unknown, frame: Frame): string;
  /** Whether markup of this kind prints here as it is. */
  accepts?(kind: MarkupKind): boolean;
  /** The escaping that even accepted markup needs, such as code in an attribute. */
  outer?(text: string): string;
  /** Prints HTML or XML that is not accepted. Without this, its entities are decoded and it counts as text. */
  markup?(text: string, frame: Frame): string;
  /** Sees what `raw` prints. */
  raw?(text: string, frame: Frame): string;
  /** The items of a list are escaped one by one. Elsewhere they are joined first, and judged as a whole. */
  itemwise?: boolean;
}
