import type { Store } from '../cachiers/store.ts';
import type { Syntax } from '../compiler/types.ts';
import type { Data, Mode } from '../runtime/types.ts';

/** What a render may read and write when a partial is not in memory. */
export type RenderTimePolicy =
  | 'none'
  | 'read'
  | 'read-write'
  | 'read-write-and-close'
  | 'read-all-on-init-when-empty'
  | 'read-all-on-init-when-empty-write';

/** Options of `fetch`, and those that only Node understands. */
export interface FetchOptions extends RequestInit {
  /** Certificates to trust in place of the system's. */
  ca?: string | Uint8Array | (string | Uint8Array)[];
  /** A client certificate. */
  cert?: string | Uint8Array | (string | Uint8Array)[];
  /** The client certificate's private key. */
  key?: string | Uint8Array | (string | Uint8Array)[];
  /** `false` accepts a server whose certificate cannot be verified. */
  rejectUnauthorized?: boolean;
  /** An undici dispatcher to send requests through. */
  dispatcher?: object;
}

/** The options of every cachier. */
export interface Options {
  /** The context's name in templates. Default `it`. */
  varName?: string;
  /** The name in a partial for what its include was given. Default `params`. */
  includesParametersName?: string;
  /** The template that `compile` reads when given no source; a falsy one is generated. Default `template`. */
  defaultTemplateName?: string | false | null;
  /** The stored entry that a renderer uses when given no context. Default `context`. */
  defaultContextName?: string;
  /** Added to a template's name that has no known extension. Default `html`. */
  defaultExtension?: string;
  /** Added to the context's name. Default `json`. */
  defaultContextExtension?: string;
  /** What a partial that was registered with no content prints. Default `&nbsp;`. */
  defaultPartialContent?: string;
  /** A path that names given source and anchors its includes, or a RegExp that splits paths into their parts. */
  filename?: string | RegExp;
  /** How values are escaped. Default `auto`, which goes by extension. */
  escape?: Mode | 'auto';
  /** The template language. Without it, the extension decides. */
  syntax?: Syntax;
  /** Opens a hole, in place of the syntax's own delimiter. */
  openDelimiter?: string;
  /** Closes a hole, in place of the syntax's own delimiter. */
  closeDelimiter?: string;
  /** Values that every template reaches by bare name. */
  globals?: Data;
  /** The CSP nonce of the script that puts lazy content in place. */
  nonce?: string;
  /** Names and sources, registered at once. */
  partials?: Record<string, string>;
  /** `false` leaves only `include`, `html` and `raw`. Default `true`. */
  directives?: boolean;
  /** A store of your own, asked after memory and before the URLs. */
  store?: Store;
  /** The base URL of partials, and of pages when there is no `templateURL`. */
  partialsURL?: string | URL;
  /** The base URL of pages. */
  templateURL?: string | URL;
  /** The base URL of the context. */
  contextURL?: string | URL;
  /** Names that are used as they are, with no base. Default: http and https URLs. */
  bypassUrlRegExp?: RegExp;
  /** Further base URLs that templates may be fetched from. */
  allowedURLs?: readonly (string | URL)[];
  /** The `sha256-…` or `sha384-…` of each template that may be fetched, by name with extension. */
  integrity?: Record<string, string>;
  /** Milliseconds for which an answer without caching headers is fresh. Default 60000. */
  maxAge?: number;
  /** What a render may read and write. Default `read`; `read-all-on-init-when-empty` for IndexedDB and LevelDB. */
  renderTimePolicy?: RenderTimePolicy;
  /** Sent with every GET. */
  readFetchRequestOptions?: FetchOptions;
  /** Sent with every POST. */
  writeFetchRequestOptions?: FetchOptions;
  /** The read formatter's second argument. */
  readFormatOptions?: object;
  /** The write formatter's second argument. */
  writeFormatOptions?: object;
  /** The `TextDecoder` label for bytes with no BOM or declared charset. Default `utf8`. */
  encoding?: string;
  /** `false` reads templates again on every render. Default `true`. */
  cacheRawTemplates?: boolean;
  /** Written modules are `.cjs`, or with `false` `.mjs`. Default `true`. */
  useCommonJs?: boolean;
  /** Names generated code for debuggers with a `sourceURL` comment. Default `true`. */
  useSourceURL?: boolean;
  /** Puts a `debugger` statement at the end of each render. Default `false`. */
  debugger?: boolean;
  /** Milliseconds for a whole render, or for each wait of a stream; 0 is no limit. Default 10000. */
  timeout?: number;
  /** Cancels the render. */
  signal?: AbortSignal;
  /** On Node, runs each template in its own V8 context. Not a sandbox. Default `false`. */
  isolate?: boolean;
  /** The most bytes in one template. Default 8 MiB. */
  maxTemplateSize?: number;
  /** How deep includes may nest. Default 100. */
  maxIncludeDepth?: number;
  /** The most bytes kept in memory of what was read. Default 64 MiB. */
  maxCacheSize?: number;
}

/** The options of `FileCachier`. */
export interface FileOptions extends Options {
  /** The folder that the other paths start from. Default `.`. */
  relativeTo?: string;
  /** The folder of pages. Default `views`. */
  templatePath?: string;
  /** The folder of the context. Default `views`. */
  contextPath?: string;
  /** The folder of partials. Default `views/partials`. */
  partialsPath?: string;
  /** Folders outside the roots that symlinks may point into. */
  allowedPaths?: readonly string[];
  /** Shows added, changed and deleted files in the next render. Default `false`. */
  watchPaths?: boolean;
  /** A render with this stops the watchers and returns `''`. Default `false`. */
  unwatchPaths?: boolean;
  /** Where generated modules and fetched copies go. Without it, a temporary folder. */
  outputPath?: string;
  /** Starts the name of that temporary folder. Default `stowlit-files-`. */
  outputPathTempPrefix?: string;
}

/** The options of `DBCachier`, `IndexedDBCachier` and `LevelCachier`. */
export interface DatabaseOptions extends Options {
  /** `indexedDB` (the default), `level`, or the name of a global IDBFactory or of an abstract-level module. */
  dbTypeName?: string;
  /** The IndexedDB database's name, or the LevelDB folder. Default `stowlit`. */
  dbLocName?: string;
}

/** The options of `RedisCachier`, which needs `url` or `client`. */
export interface RedisOptions extends Options {
  /** A `redis:` or `rediss:` URL, or the path of a unix socket. */
  url?: string | URL;
  /** A client of the `redis` package, whose settings are used. It stays yours to close. */
  client?: object;
  /** Starts every key and the channel's name. Default `stowlit:`. */
  prefix?: string;
}

/** The options of any cachier. */
export type AnyOptions = FileOptions & DatabaseOptions & RedisOptions;

/** Options once they are checked: URLs are text, and a falsy template name is `''`. */
export interface CheckedOptions extends AnyOptions {
  defaultTemplateName?: string;
  partialsURL?: string;
  templateURL?: string;
  contextURL?: string;
  allowedURLs?: readonly string[];
  url?: string;
}

/** The options that have no default. */
export type UnsetByDefault =
  | 'filename'
  | 'syntax'
  | 'openDelimiter'
  | 'closeDelimiter'
  | 'globals'
  | 'nonce'
  | 'store'
  | 'integrity'
  | 'readFetchRequestOptions'
  | 'writeFetchRequestOptions'
  | 'readFormatOptions'
  | 'writeFormatOptions'
  | 'signal'
  | 'outputPath'
  | 'url'
  | 'client';

/** Every option, with its default where none was given. */
export type ResolvedOptions = Readonly<
  Required<Omit<CheckedOptions, UnsetByDefault>> & Pick<CheckedOptions, UnsetByDefault>
>;
