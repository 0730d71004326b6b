import { basename, dirname, join, resolve } from 'node:path';
import { format } from 'node:util';
import { fs, unlessMissing } from '../../cachiers/files/disk.ts';
import { Engine } from '../../engine/engine.ts';
import { fail, TemplateError } from '../../runtime/errors.ts';
import { withExtensions } from '../../runtime/names.ts';
import type { Log } from '../../runtime/types.ts';
import { type Command, type Invocation, UsageError } from '../command.ts';
import { contextFileOf, readData } from '../data.ts';
import { type Folder, openFolder } from '../folder.ts';
import { type Surveyed, stemOf, survey } from '../survey.ts';
import { complain, count, isWithin, say, shown, withProgress } from '../terminal.ts';

// Standard output is for the page alone.
const log: Log = {
  info: (...values) => complain(format(...values)),
  warn: (...values) => complain(`warning: ${format(...values)}`),
};

const realPathOf = (path: string): string => unlessMissing(() => fs.realpathSync.native(path)) ?? resolve(path);
const isFolder = (path: string): boolean => unlessMissing(() => fs.statSync(path).isDirectory()) ?? false;

function writePage(file: string, text: string): void {
  fs.mkdirSync(dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}

/** `--data`, or else the stored context. Without either, the engine asks `contextURL` if there is one. */
async function commonData(folder: Folder, given?: string): Promise<object | undefined> {
  const file = given ?? contextFileOf(folder);
  return file === undefined ? undefined : readData(file, folder.cachier.options);
}

async function renderFile({ path, flags: { data, out }, config }: Invocation): Promise<boolean> {
  if (out && [path, data].some((input) => input && realPathOf(input) === realPathOf(out))) {
    throw new UsageError(`--out ${out} would overwrite its own input.`);
  }
  if (out && isFolder(out))
    throw new UsageError(`--out ${out} is a folder. Name a file, such as ${join(out, basename(path))}.`);
  // The file was asked for by name, so it may be a symlink to anywhere.
  const allowedPaths = [...(config.options.allowedPaths ?? []), dirname(realPathOf(path))];
  const folder = openFolder(dirname(path), { ...config, options: { ...config.options, allowedPaths } }, log);
  const text = await Engine.create(folder.cachier).render(resolve(path), await commonData(folder, data));
  if (out) writePage(out, text);
  else process.stdout.write(text);
  return true;
}

/** `about.ejs` becomes `about.html`, and `feed.xml.ejs` becomes `feed.xml`. */
const outputPathOf = (path: string): string =>
  /\.(ejs|lit)$/.test(path) ? withExtensions(stemOf(path), 'html')[0] : path;

/** The pages by where they go, each with its data file. What others include is a page only if it has data. */
function pagesAmong(files: Surveyed[], folder: Folder): Map<string, { page: Surveyed; data?: Surveyed }> {
  const dataByStem = new Map(files.filter(({ isData }) => isData).map((file) => [stemOf(file.key), file]));
  const included = new Set(files.flatMap(({ key, links }) => links.map(({ target }) => target !== key && target)));
  const pages = new Map();
  for (const page of files) {
    const data = dataByStem.get(stemOf(page.key));
    const isPartial = resolve(folder.path, page.path) !== resolve(page.key) || (included.has(page.key) && !data);
    if (page.isData || isPartial) continue;
    const output = outputPathOf(page.path);
    if (pages.has(output)) {
      throw new Error(
        `${shown(pages.get(output).page.file)} and ${shown(page.file)} would both become ${output}. Rename one.`,
      );
    }
    pages.set(output, { page, data });
  }
  return pages.size ? pages : fail('NOT_FOUND', `There are no pages in ${folder.path}, only partials.`);
}

async function renderFolder({ path, flags: { data: given, out }, config }: Invocation): Promise<boolean> {
  if (!out) throw new UsageError(`${path} is a folder. Say where its pages go, with --out <dir>.`);
  const folder = openFolder(path, config, log);
  // An output folder that holds the templates' folder cannot be skipped as a whole.
  const files = await survey(folder, isWithin(out, path) ? [] : [out]);
  const pages = [...pagesAmong(files, folder)];
  const sources = new Set(files.map(({ file }) => realPathOf(file)));
  if (realPathOf(out) === realPathOf(path) || pages.some(([output]) => sources.has(realPathOf(join(out, output))))) {
    throw new UsageError(`--out ${out} would write over the templates. Name another folder.`);
  }
  const engine = Engine.create(folder.cachier);
  const common = await commonData(folder, given);
  let failed = 0;
  for (const [output, { page, data }] of withProgress('Rendering', pages)) {
    try {
      const own = data && (await readData(data.file, engine.options));
      const context = given && own && !Array.isArray(own) ? { ...common, ...own } : (own ?? common);
      writePage(join(out, output), await engine.render(page.key, context));
    } catch (error) {
      if (!(error instanceof TemplateError)) throw error;
      complain(`${shown(page.file)} was not rendered. ${error.code}: ${error.message}\n`);
      failed++;
    }
  }
  say(`Rendered ${count(pages.length - failed, 'page')} into ${out}${failed ? `; ${failed} failed` : ''}.`);
  return !failed;
}

export const render: Command = {
  usage: '<file or dir>',
  about: 'Render a template to standard output, or each page of a folder into --out',
  flags: {
    data: { value: '<file or ->', about: 'The JSON to render with; - is standard input' },
    out: { value: '<file or dir>', about: 'Where to write, in place of standard output' },
  },
  run: (invocation) => (isFolder(invocation.path) ? renderFolder : renderFile)(invocation),
};
