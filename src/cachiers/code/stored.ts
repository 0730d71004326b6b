import { COMPILER_VERSION } from '../../compiler/index.ts';
import type { Compiled } from '../../compiler/types.ts';
import { messageOf } from '../../runtime/errors.ts';
import type { Origin } from '../../runtime/types.ts';
import { fingerprint } from '../fingerprint.ts';
import type { Reader } from '../loading/reader.ts';
import { storeDerived } from '../overrides.ts';
import type { Formatter } from '../shared.ts';
import type { Build, Source } from '../source.ts';
import { run, type Steps } from '../steps.ts';
import { DERIVED_PREFIX } from '../store.ts';
import { format } from './format.ts';
import { flavourOf } from './settings.ts';

/** What is stored with generated code. */
interface CodeMeta extends Pick<Compiled, 'uses' | 'calls'> {
  /** Of all that the code was made from. */
  inputs: string;
  /** Of the stored text. */
  check: string;
  inlined: { name: string; from: Omit<Origin, 'source'>; check: string }[];
}

/** Code that came back from a store, and the includes that were pasted into it. */
export interface StoredCode extends Pick<CodeMeta, 'inlined'> {
  compiled: Compiled;
}

const HEADS = { cjs: 'module.exports = ', mjs: 'export default ' };

/** The keys that a source's code may have in a store, the one in use first. */
export function codeKeys({ connection, options }: Reader, { key, path }: Pick<Source, 'key' | 'path'>): string[] {
  const stem = `${DERIVED_PREFIX}code/${(key ?? path).replace('://', '/')}`;
  if (!connection?.folders) return [stem];
  return options.useCommonJs ? [`${stem}.cjs`, `${stem}.mjs`] : [`${stem}.mjs`, `${stem}.cjs`];
}

const inputsOf = ({ options, shared }: Reader, { name, file, source }: Origin): string =>
  fingerprint(JSON.stringify([COMPILER_VERSION, flavourOf(options), shared.helpers.names, name, file, source]));

/** The code that the store has for this very text, if it is whole. */
export function* readCode(reader: Reader, source: Source, origin: Origin): Steps<StoredCode | undefined> {
  try {
    const record = yield* (reader.connection as NonNullable<Reader['connection']>).read(
      codeKeys(reader, source)[0],
      reader.options,
    );
    const { inputs, check, inlined, uses, calls } = (record?.meta ?? {}) as Partial<CodeMeta>;
    const text = record?.content;
    if (typeof text !== 'string' || inputs !== inputsOf(reader, origin) || check !== fingerprint(text))
      return undefined;
    if (![inlined, uses, calls].every(Array.isArray)) return undefined;
    const body = codeKeys(reader, source)[0].endsWith('.mjs') ? text.replace(/\bexport\s+default\b/, HEADS.cjs) : text;
    const code = `function(runtime){const module={};${body}\nreturn module.exports(runtime)}`;
    return { inlined, compiled: { code, uses, calls, warnings: [] } } as StoredCode;
  } catch (error) {
    reader.shared.log?.warn?.(`The stored code of ${source.name} cannot be used. ${messageOf(error)}`);
  }
}

/** Stores a build's code as a module whose export takes the runtime. */
export async function writeCode(reader: Reader, source: Source, build: Build, formatter?: Formatter): Promise<void> {
  const { template, compiled } = build;
  const [key] = codeKeys(reader, source);
  const isModule = reader.connection?.folders && !reader.options.useCommonJs;
  const text = `${isModule ? HEADS.mjs : HEADS.cjs}(${compiled.code}\n);\n`;
  const inputs = inputsOf(reader, template);
  const data = await run(
    format({ text, origin: template, formatter, formatOptions: reader.options.writeFormatOptions }),
  );
  const inlined = build.inlined.map(({ name, from, source: pasted }) => ({
    name,
    from: { name: from.name, file: from.file },
    check: fingerprint(pasted),
  }));
  const { uses, calls } = compiled;
  const meta = (stored: string) => ({ inputs, check: fingerprint(stored), inlined, uses, calls }) satisfies CodeMeta;
  await storeDerived(reader, { key, source, forContent: false, data, meta });
}
