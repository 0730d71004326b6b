import { fail } from '../../runtime/errors.ts';

/** The options of EJS. */
export interface EjsOptions {
  /** Keeps the compiled template under `filename`, and what it includes, until `clearCache()`. */
  cache?: boolean;
  /** Names the template in errors, and anchors its includes. */
  filename?: string;
  /** What `this` means in the template. */
  scope?: unknown;
  /** Prints the generated code. */
  debug?: boolean;
  /** Accepted, and changes nothing: errors always have positions. */
  compileDebug?: boolean;
  /** The compiled function's `toString()` carries the partials that it names, and never reads a file. */
  client?: boolean;
  /** Replaces `<%`. */
  open?: string;
  /** Replaces `%>`. */
  close?: string;
  /** The same as `scope`. */
  context?: unknown;
  /** Replaces the `%` of both delimiters. */
  delimiter?: string;
  /** Replaces the `<` of `<%`. */
  openDelimiter?: string;
  /** Replaces the `>` of `%>`. */
  closeDelimiter?: string;
  /** More folders to look for includes in. */
  root?: string | string[];
  /** More folders to look for includes in, after `root`. */
  views?: string | string[];
  /** Accepted, and changes nothing: `await` always works. */
  async?: boolean;
}

/** The options that `render(source, data)` takes from the data, and the type that makes a key one. */
const IN_DATA = {
  cache: 'boolean',
  filename: 'string',
  scope: '',
  debug: 'boolean',
  compileDebug: 'boolean',
  client: 'boolean',
  open: 'string',
  close: 'string',
};

const TEXTS = ['filename', 'open', 'close', 'delimiter', 'openDelimiter', 'closeDelimiter'] as const;

/** Ignoring one of these would silently give another page. */
const UNSUPPORTED = ['rmWhitespace', 'escape', 'escapeFunction', 'includer', 'localsName', 'outputFunctionName'];

/** The own options, checked, on an object with no prototype. */
export function checked(options?: EjsOptions | null): EjsOptions {
  if (options != null && typeof options !== 'object')
    fail('OPTION', `Options must be an object, not a ${typeof options}.`);
  const own = Object.assign(Object.create(null), options);
  for (const name of UNSUPPORTED) {
    if (own[name]) fail('OPTION', `stowlit/ejs does not have EJS's option "${name}". Leave it out.`);
  }
  for (const name of TEXTS) {
    if (own[name] && typeof own[name] !== 'string') fail('OPTION', `Option "${name}" must be a string.`);
  }
  for (const name of ['root', 'views']) {
    if ([own[name] ?? []].flat().some((folder) => typeof folder !== 'string'))
      fail('OPTION', `Option "${name}" must be a folder or a list of folders.`);
  }
  return own;
}

export function optionsIn(data: unknown): EjsOptions {
  const own = Object(data);
  return Object.fromEntries(
    Object.entries(IN_DATA)
      .filter(([name, type]) => Object.hasOwn(own, name) && (!type || typeof own[name] === type))
      .map(([name]) => [name, own[name]]),
  );
}

/** The whole delimiters, where the options have a say in them. */
export function delimitersOf(options: EjsOptions): { open?: string; close?: string } {
  const { open, close, delimiter, openDelimiter, closeDelimiter } = options;
  return {
    open: open || ((delimiter || openDelimiter) && (openDelimiter || '<') + (delimiter || '%')),
    close: close || ((delimiter || closeDelimiter) && (delimiter || '%') + (closeDelimiter || '>')),
  };
}
