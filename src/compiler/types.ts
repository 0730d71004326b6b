import type { Mode, Origin } from '../runtime/types.ts';

/** The languages that a template can be written in. */
export type Syntax = 'literal' | 'lit' | 'ejs';

/** All that generated code depends on, besides the source. */
export interface CompileOptions {
  mode: Mode;
  syntax: Syntax;
  varName: string;
  includesParametersName: string;
  /** Without these, the syntax's own delimiters apply. */
  openDelimiter?: string;
  closeDelimiter?: string;
  directives: boolean;
  debugger: boolean;
  /** The registered helpers, which may replace directives. */
  helperNames: readonly string[];
  /**
   * Gives the source for an include that is pasted in when compiling, looked up beside `from`.
   * A `TemplateError` thrown here gets the include's position. Anything else passes through untouched,
   * so a caller that has to wait can throw a signal of its own, and compile again.
   */
  inline?(name: string, from: Origin): Origin;
}

/** Something that compiles, but is probably a mistake. */
export interface Warning {
  message: string;
  at: number;
}

/** A compiled template or helper. */
export interface Compiled {
  /** A function expression that takes the runtime, and returns a `Program` (for a helper, a `HelperBinding`). */
  code: string;
  /** The members of the runtime that `code` reads. */
  uses: string[];
  /** Names that are called but not declared: helpers, functions in the data, or partials. */
  calls: string[];
  warnings: Warning[];
}

/** What a helper's source says of it. */
export interface CompiledHelper extends Compiled {
  /** It uses the template's names, so it has to run from `code`. Any other helper is called as it is. */
  scoped: boolean;
  /** The variables that it closes over. With any of these, `code` cannot stand in for the function. */
  closesOver: string[];
}
