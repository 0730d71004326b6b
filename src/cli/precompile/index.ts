// Turns a surveyed folder into the files of a build.
import { createHash } from 'node:crypto';
import { basename, dirname, join, relative } from 'node:path';
import { SCOPE } from '../../cachiers/cachier.ts';
import { parseContext } from '../../cachiers/decode.ts';
import { fs } from '../../cachiers/files/disk.ts';
import { slashed } from '../../cachiers/files/roots.ts';
import { fingerprint } from '../../cachiers/fingerprint.ts';
import type { Scope } from '../../cachiers/scope.ts';
import { mentions, portableHelpers } from '../../cachiers/serialize/helpers.ts';
import { type Layout, layoutOf } from '../../cachiers/serialize/layout.ts';
import { dataLiteral, literal, portableGlobals } from '../../cachiers/serialize/literal.ts';
import { type Build, createSource, type Source } from '../../cachiers/source.ts';
import { run } from '../../cachiers/steps.ts';
import { isRelative } from '../../runtime/names.ts';
import { type Manifest, PRECOMPILED_FORMAT } from '../../runtime/precompiled.ts';
import type { Origin } from '../../runtime/types.ts';
import { contextFileOf, readJSON } from '../data.ts';
import type { Folder } from '../folder.ts';
import type { Surveyed } from '../survey.ts';
import { withProgress } from '../terminal.ts';
import { evaluated, type Module, type ModuleFormat, minified, moduleText, sourceMapOf, typesText } from './modules.ts';

/** What a build is asked for. */
export interface Target {
  out: string;
  format: ModuleFormat;
  minify: boolean;
}

/** A template, and its place among the others. */
interface Compiled extends Build {
  path: string;
  /** Its module, below the output folder. */
  module: string;
}

const CALLED_BY_INDEX = ['precompiled', 'renderPrecompiled', 'streamPrecompiled'];
const EXTENSIONS = { esm: ['js', 'd.ts'], cjs: ['cjs', 'd.cts'] };

/** A name that is the same as a path and as a URL, and is not the index's. */
function moduleName(path: string, format: ModuleFormat): string {
  const plain = path.replace(/[^\p{L}\p{N}/._@+ -]/gu, '_');
  return `${plain === path && path !== 'index' ? path : `${plain}.${fingerprint(path)}`}.${EXTENSIONS[format][0]}`;
}

/** The files that are templates, the data files that one of them includes, and option `partials`. */
async function templatesOf(scope: Scope, files: Surveyed[], format: ModuleFormat): Promise<Compiled[]> {
  const { pathOf } = layoutOf(scope);
  const linked = new Set(files.flatMap(({ links }) => links.map(({ target }) => target)));
  const compile = (source: Source) => run(scope.loader.builder.build(source, { explicit: true }));
  const builds = new Map<string, Build>();
  for (const { key, path, file, text = '', build } of files.filter((each) => each.build ?? linked.has(each.key))) {
    const made = build ?? (await compile(createSource({ path, file, content: text }, scope.options)));
    builds.set(pathOf({ key, path }), made);
  }
  for (const source of scope.shared.registered.values()) builds.set(pathOf(source), await compile(source));
  return [...builds].map(([path, build]) => ({ ...build, path, module: moduleName(path, format) }));
}

/** A file is named from the folder that was built, so that the output is the same on every machine. */
const shortFile = ({ base = '' }: Layout, file: string): string => slashed(relative(dirname(base), file));

function templateModule({ template, compiled }: Build, layout: Layout): Module {
  let { code } = compiled;
  for (const { file } of template.inlined ?? []) {
    if (file)
      code = code.replaceAll(`"file":${JSON.stringify(file)}`, () => `"file":${literal(shortFile(layout, file))}`);
  }
  const { name, file, source } = template;
  const origin = `name: ${literal(name)}, file: ${file && literal(shortFile(layout, file))}, source: ${literal(source)}`;
  return { uses: compiled.uses, exports: { default: `{\n...${evaluated(code)},\n${origin}\n}` } };
}

/** Most folders have only plain names, and their bundles can do without the rest of the resolver. */
const needsAnyName = ({ path, template: { computed, sites } }: Compiled): boolean =>
  Boolean(computed) || /[?:]/.test(path) || sites.some(({ name, beside }) => beside || isRelative(name));

function indexModule(folder: Folder, templates: Compiled[], layout: Layout): Module {
  const scope = folder.cachier[SCOPE];
  const { options, loader } = scope;
  const codes = templates.map(({ compiled }) => compiled.code);
  const helpers = portableHelpers(scope, (name) => mentions(codes, name));
  const contextFile = contextFileOf(folder);
  const takesAnyName =
    helpers.some(({ uses }) => uses.some((name) => /include/i.test(name))) || templates.some(needsAnyName);
  const globals = portableGlobals(options.globals, (name) => mentions(codes, name));
  const called = new Set(templates.flatMap(({ compiled }) => compiled.calls));
  const registered = [...called].filter((name) => loader.isRegistered(name));
  const manifest: Record<keyof Manifest, unknown> = {
    format: PRECOMPILED_FORMAT,
    roots: literal(layout.roots),
    pageRoots: literal(layout.pageRoots),
    extension: literal(options.defaultExtension),
    base: takesAnyName && literal(`${basename(layout.base ?? '')}/`),
    resolve: takesAnyName && '$$anyName',
    registered: registered.length > 0 && literal(registered),
    timeout: options.timeout,
    maxIncludeDepth: options.maxIncludeDepth,
    globals: Object.keys(globals).length > 0 && dataLiteral(globals),
    context: contextFile !== undefined && dataLiteral(parseContext(readJSON(contextFile, options))),
    helpers: helpers.length > 0 && `[${helpers.map(({ name, code }) => `[${literal(name)}, ${evaluated(code)}]`)}]`,
    templates: `[${templates.map(({ path }, index) => `[${literal(path)}, $$${index}]`)}]`,
  };
  const members = Object.entries(manifest).flatMap(([name, code]) => (code === false ? [] : `  ${name}: ${code}`));
  return {
    uses: [...helpers.flatMap(({ uses }) => uses), ...(takesAnyName ? ['anyName'] : []), ...CALLED_BY_INDEX],
    imports: templates.map(({ module }) => `./${module}`),
    body: `const $$folder = $$precompiled({\n${members.join(',\n')}\n});`,
    exports: {
      render: '(...call) => $$renderPrecompiled($$folder, ...call)',
      stream: '(...call) => $$streamPrecompiled($$folder, ...call)',
    },
  };
}

/** The hash of each file's bytes, under its name below the folder, and below its own root where that is free. */
function integrityOf({ path: root }: Folder, files: Surveyed[]): string {
  const hashes = new Map<string, string>();
  for (const { key, path, file } of files.filter(({ build }) => build)) {
    const hash = `sha384-${createHash('sha384').update(fs.readFileSync(file)).digest('base64')}`;
    if (!hashes.has(path)) hashes.set(path, hash);
    if (key.startsWith(`${root}/`)) hashes.set(key.slice(root.length + 1), hash);
  }
  return `${JSON.stringify(Object.fromEntries([...hashes].sort()), null, 2)}\n`;
}

/** The content of each file of the build, by its path below the output folder. */
export async function precompile(folder: Folder, files: Surveyed[], target: Target): Promise<Map<string, string>> {
  const { out, format, minify } = target;
  const scope = folder.cachier[SCOPE];
  const layout = layoutOf(scope);
  const templates = await templatesOf(scope, files, format);
  const index = moduleText(indexModule(folder, templates, layout), format);
  const output = new Map<string, string>();
  for (const compiled of withProgress('Building', templates)) {
    const { module, template } = compiled;
    const sourceName = ({ name, file }: Origin): string =>
      file ? slashed(relative(dirname(join(out, module)), file)) : name;
    const plain = moduleText(templateModule(compiled, layout), format);
    const plainMap = sourceMapOf(plain, template, sourceName);
    const [text, map = plainMap] = minify ? await minified(plain, format, plainMap) : [plain];
    output.set(module, `${text}\n//# sourceMappingURL=${encodeURI(basename(module))}.map\n`);
    output.set(`${module}.map`, map);
  }
  const [code, types] = EXTENSIONS[format];
  const names = templates.map(({ template }) => template.name);
  output.set(`index.${code}`, `${minify ? (await minified(index, format))[0] : index}\n`);
  output.set(`index.${types}`, typesText([...new Set(names)].sort()));
  output.set('integrity.json', integrityOf(folder, files));
  return output;
}
