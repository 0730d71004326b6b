// biome-ignore-all lint/suspicious/noControlCharactersInRegex: ASCII starts with control characters
import type { Compiled } from '../compiler/types.ts';
import type { TemplateOpts } from '../options/index.ts';
import { TemplateError } from '../runtime/errors.ts';
import { splitQuery } from '../runtime/names.ts';
import type { Eventually, Origin, Template } from '../runtime/types.ts';
import { decode } from './decode.ts';

/** An include that was pasted in when compiling. */
export interface Inlined {
  name: string;
  from: Origin;
  source: string;
}

/** A source, compiled under one set of options. */
export interface Build {
  template: Template;
  compiled: Compiled;
  inlined: Inlined[];
  /** Where its code was last stored. */
  storedIn?: string;
}

/** The text of a template or context, and what has been made of it. */
export interface Source extends Origin {
  /** Its name with extension and query. */
  path: string;
  /** Its key in the store, or its URL. Only what was read has one. */
  key?: string;
  /** In bytes. */
  size: number;
  builds: Map<string, Eventually<Build>>;
  /** Its server forbade keeping it, which goes for its code too. */
  noStore?: boolean;
  /** Its text after a read formatter. */
  formatted?: { by: string; text: string };
  /** The parsed form of a context. */
  data?: object;
  /** It was given as a context object, and is handed back as one. */
  givenAsObject?: boolean;
}

/** What a source is made from. */
export interface Draft {
  path: string;
  content: string | Uint8Array;
  name?: string;
  file?: string;
  key?: string;
}

/** A path's extension, in lower case and without the dot. */
export function extensionOf(path: string, { filename }: TemplateOpts): string {
  const [plain] = splitQuery(path);
  const own = filename instanceof RegExp && filename.exec(plain)?.[3];
  return /\.([^./\\]+)$/.exec(own ? `.${own}` : plain)?.[1].toLowerCase() ?? '';
}

/** A path without this extension, if it has it. The query stays. */
export function withoutExtension(path: string, extension: string): string {
  const [plain, query] = splitQuery(path);
  const suffix = `.${extension.toLowerCase()}`;
  return plain.toLowerCase().endsWith(suffix) ? plain.slice(0, -suffix.length) + query : path;
}

/** Throws `LIMIT` for a template that is too large. */
export function checkSize({ name, file, size }: Pick<Source, 'name' | 'file' | 'size'>, limit: number): void {
  if (size <= limit) return;
  const reason = `${file ?? name} is larger than ${limit} bytes. Split it, or raise the option "maxTemplateSize".`;
  throw new TemplateError('LIMIT', reason, { template: name, file });
}

const sizeOf = (content: string | Uint8Array): number =>
  typeof content === 'string' && /[^\0-\x7f]/.test(content) ? new TextEncoder().encode(content).length : content.length;

/** Decodes content, refusing more than `limit` bytes. */
export function createSource(draft: Draft, options: TemplateOpts, limit = options.maxTemplateSize): Source {
  const { path, content, file, key, name = withoutExtension(path, options.defaultExtension) } = draft;
  const size = content.length > limit ? content.length : sizeOf(content);
  checkSize({ name, file, size }, limit);
  const source = decode(content, { name, file, encoding: options.encoding });
  return { name, file, source, path, key, size, builds: new Map() };
}
