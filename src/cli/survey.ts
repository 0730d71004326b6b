import { SCOPE } from '../cachiers/cachier.ts';
import type { FolderStore } from '../cachiers/connection.ts';
import { parseContext } from '../cachiers/decode.ts';
import { fs } from '../cachiers/files/disk.ts';
import { demand } from '../cachiers/loading/not-found.ts';
import { type Build, extensionOf, type Source } from '../cachiers/source.ts';
import { run } from '../cachiers/steps.ts';
import { detailsAt, fail, originAt } from '../runtime/errors.ts';
import type { Reference } from '../runtime/types.ts';
import { UsageError } from './command.ts';
import { readJSON } from './data.ts';
import type { Folder } from './folder.ts';
import { type Problem, problemOf } from './problems.ts';
import { isWithin, withProgress } from './terminal.ts';

/** An include or layout whose name is written out, and the key of the file that it finds. */
export interface Link extends Reference {
  target: string;
}

/** A template or data file in a folder. What could not be read or compiled is missing. */
export interface Surveyed {
  /** Its full path, with accents composed and the extension in lower case. */
  key: string;
  /** Its name below the nearest root, with its extension. */
  path: string;
  /** Its full path as the disk spells it. */
  file: string;
  /** It is JSON to render with, and no template. */
  isData: boolean;
  text?: string;
  build?: Build;
  links: Link[];
  problems: Problem[];
}

/** A key or path without its extension, which is what a page and its data have in common. */
export const stemOf = (path: string): string => path.replace(/\.[^./]+$/, '');

/** Reads, compiles and follows the templates of one folder. */
class Surveyor {
  readonly #scope;
  readonly #reader;
  readonly #store: FolderStore;
  readonly #task = { explicit: true };

  constructor({ cachier }: Folder) {
    this.#scope = cachier[SCOPE];
    this.#reader = this.#scope.loader.reader;
    this.#store = this.#reader.connection?.folders as FolderStore;
  }

  async all(skipped: string[]): Promise<Surveyed[]> {
    const keys = ((await this.#store.list?.()) ?? []).filter((key) => !skipped.some((path) => isWithin(path, key)));
    const dataExtension = this.#scope.options.defaultContextExtension;
    const isJSON = (key: string): boolean => extensionOf(key, this.#scope.options) === dataExtension;
    const pageStems = new Set(keys.filter((key) => !isJSON(key)).map(stemOf));
    const surveyed = [];
    for (const key of withProgress(
      'Checking',
      keys.filter((each) => this.#isText(each)),
    )) {
      const path = this.#store.pathOf(key) as string;
      const entry: Surveyed = { key, path, file: key, isData: false, links: [], problems: [] };
      surveyed.push(entry);
      try {
        if (isJSON(key)) this.#readData(entry, pageStems.has(stemOf(key)));
        if (!entry.isData) await this.#compile(entry);
      } catch (error) {
        entry.problems.push(problemOf(error, { file: entry.file }));
      }
    }
    return surveyed;
  }

  /** A file that is named like a template counts whatever is in it, so that a wrong encoding is reported. */
  #isText(key: string): boolean {
    const { options } = this.#scope;
    const usual = [options.defaultExtension, options.defaultContextExtension, 'ejs', 'lit'];
    return usual.includes(extensionOf(key, options)) || this.#store.isSource(key);
  }

  /** JSON is data if it is the context, has a page's name, or has no hole. */
  #readData(entry: Surveyed, hasPage: boolean): void {
    const { options } = this.#scope;
    entry.isData = true;
    entry.file = this.#store.get(entry.key)?.file ?? entry.key;
    const origin = readJSON(entry.file, options);
    const isContext = hasPage || stemOf(entry.path) === options.defaultContextName;
    entry.isData = isContext || !origin.source.includes(options.openDelimiter ?? '${');
    entry.text = origin.source;
    if (isContext) parseContext(origin);
  }

  async #compile(entry: Surveyed): Promise<void> {
    const { key, path, problems } = entry;
    const lookup = { name: path, role: 'page' as const, query: '', paths: [], places: [{ key, path }] };
    const source = (await run(this.#reader.search(lookup, this.#task))) ?? fail('NOT_FOUND', 'The file is gone.');
    entry.file = source.file ?? key;
    entry.text = source.source;
    entry.build = await run(this.#scope.loader.builder.build(source, this.#task));
    const { template, compiled, inlined } = entry.build;
    const placeOf = (at: number) => {
      const origin = originAt(template, at);
      const { line, column } = detailsAt(origin, at - (origin.start ?? 0));
      return { file: origin.file ?? entry.file, line, column };
    };
    for (const { message, at } of compiled.warnings) problems.push({ ...placeOf(at), kind: 'warning', message });
    // The includes of a pasted file are followed when that file has its turn.
    for (const { name, from } of inlined) {
      if (from.file === source.file) await this.#follow(entry, source, { name, beside: true });
    }
    for (const { name, beside, at, sure } of template.sites.filter((site) => !originAt(template, site.at).start)) {
      await this.#follow(entry, source, { name, beside }).catch((error) =>
        problems.push({ ...problemOf(error, placeOf(at)), avoidable: !sure }),
      );
    }
  }

  async #follow(entry: Surveyed, from: Source, { name, beside }: Reference): Promise<void> {
    if (!name) return;
    const lookup = this.#reader.lookUp({ name, role: 'partial', from, written: true, beside });
    // What another site serves is its own affair.
    if (lookup.absolute) return;
    const { key } = await run(demand(this.#reader, lookup, this.#task));
    if (key && this.#store.pathOf(key)) entry.links.push({ name, beside, target: key });
  }
}

/** Compiles every template of a folder, and finds what each includes. `skipped` are files and folders to leave out. */
export async function survey(folder: Folder, skipped: string[] = []): Promise<Surveyed[]> {
  const { path, config } = folder;
  const stats = fs.statSync(path, { throwIfNoEntry: false }) ?? fail('NOT_FOUND', `There is no folder ${path}.`);
  if (!stats.isDirectory()) throw new UsageError(`${path} is not a folder.`);
  const surveyed = await new Surveyor(folder).all([...skipped, config.file ?? []].flat());
  return surveyed.some(({ isData }) => !isData) ? surveyed : fail('NOT_FOUND', `There are no templates in ${path}.`);
}
