import { dirname, join, relative, sep } from 'node:path';
import type { TemplateOpts } from '../../options/index.ts';
import type { Log, Origin } from '../../runtime/types.ts';
import type { FileRecord, FolderStore, Role, Spot } from '../connection.ts';
import type { TemplateLoader } from '../loading/loader.ts';
import type { Lookup, Place } from '../loading/lookup.ts';
import { checkSize } from '../source.ts';
import { run } from '../steps.ts';
import { DERIVED_PREFIX, type StoreRecord } from '../store.ts';
import type { CatchUp } from './catch-up.ts';
import { fs, headOf, makeFolder, replaceFiles, statOf, unlessMissing } from './disk.ts';
import { GeneratedFiles } from './generated.ts';
import { isForeign, listKeys, SNIFFED } from './listing.ts';
import { fileOf, Roots, refuseOutside, slashed } from './roots.ts';
import { Spellings } from './spellings.ts';
import { Watcher } from './watcher.ts';

const isDerived = (key: string): boolean => key.startsWith(DERIVED_PREFIX);

/**
 * Templates in folders. It reads synchronously: for files of this size that is several times
 * as quick as a trip through the thread pool, and it lets `renderSync` start cold.
 */
export class FileStore implements FolderStore {
  readonly #roots: Roots;
  readonly #generated: GeneratedFiles;
  readonly #encoding: string;
  readonly #log?: Log;
  readonly #created = new Set<string>();
  readonly #spellings = new Spellings();
  #watcher?: Watcher;

  constructor(options: TemplateOpts, workingFolder: string, log?: Log) {
    this.#roots = new Roots(options, workingFolder);
    this.#generated = new GeneratedFiles(options, this.#roots.base);
    this.#encoding = options.encoding;
    this.#log = log;
  }

  get base(): string {
    return this.#roots.base;
  }

  get catchUp(): CatchUp | undefined {
    return this.#watcher?.catchUp;
  }

  rootsFor(role: Role): string[] {
    return this.#roots.for(role);
  }

  pathOf(key: string): string | undefined {
    const root = this.#roots.of(key);
    return root && key.slice(root.length);
  }

  locate(name: string, from?: Origin): Spot | undefined {
    return this.#roots.locate(name, from);
  }

  isOutside(name: string): boolean {
    return this.#roots.isOutside(name);
  }

  takeCreated(): string[] {
    const created = [...this.#created];
    this.#created.clear();
    return created;
  }

  get(key: string, limit = Infinity): FileRecord | undefined {
    if (isDerived(key)) return this.#generated.get(key);
    const file = this.#spelling(key);
    const stats = statOf(file);
    const real = stats?.isFile() && unlessMissing(() => fs.realpathSync.native(file));
    if (!stats || !real) return undefined;
    if (!this.#roots.allows(real)) refuseOutside(file);
    checkSize({ name: this.pathOf(key) ?? key, file, size: stats.size }, limit);
    const content = unlessMissing(() => fs.readFileSync(real));
    return content && { content, file };
  }

  placeOf({ places }: Lookup): Place | undefined {
    const isFile = (key: string): unknown => this.#roots.of(key) && statOf(this.#spelling(key))?.isFile();
    return places.find(({ path, key }) => path === places[0].path && isFile(key));
  }

  /** A page that includes a partial of its own name is not replaced: the write is that partial. */
  async destinationOf(lookup: Lookup, { reader, builder }: TemplateLoader): Promise<Place | undefined> {
    const place = this.placeOf(lookup);
    if (!place || place === lookup.places[0]) return place;
    try {
      const task = { explicit: true };
      const page = await run(reader.search({ ...lookup, places: [place] }, task));
      for (const { name } of page ? (await run(builder.build(page, task))).template.sites : []) {
        if (name && reader.lookUp({ name, role: 'partial', written: true }).paths[0] === place.path) return undefined;
      }
    } catch {
      // A page that is broken is one to replace.
    }
    return place;
  }

  async set(key: string, record: StoreRecord): Promise<void> {
    if (!isDerived(key)) return this.setMany([[key, record]]);
    for (const folder of await this.#generated.set(key, record)) this.#created.add(folder);
  }

  async setMany(entries: [key: string, record: StoreRecord][]): Promise<void> {
    const replacements = entries.map(([key, { content }]) => ({
      file: this.#destination(key),
      content: this.#marked(content),
      durable: true,
    }));
    for (const { file } of replacements) for (const folder of makeFolder(dirname(file))) this.#created.add(folder);
    await replaceFiles(replacements);
  }

  /** Source files are never deleted. */
  delete(key: string): void {
    if (isDerived(key)) this.#generated.delete(key);
  }

  list(): string[] {
    return listKeys(this.#roots, this.#outputFolder);
  }

  isSource(key: string): boolean {
    return unlessMissing(() => !isForeign(headOf(this.#spelling(key), SNIFFED), this.#encoding)) ?? false;
  }

  async watch(onChange: (key?: string) => void): Promise<void> {
    const earlier = this.unwatch();
    this.#watcher = new Watcher({ roots: this.#roots, skipped: this.#outputFolder, onChange, log: this.#log });
    await Promise.all([earlier, this.#watcher.start()]);
  }

  async unwatch(): Promise<void> {
    const watcher = this.#watcher;
    this.#watcher = undefined;
    await watcher?.stop();
  }

  close(): Promise<void> {
    return this.unwatch();
  }

  clearDerived(): void {
    this.#generated.clear();
  }

  dispose(): void {
    this.#generated.dispose();
  }

  get #outputFolder(): string | undefined {
    const { outputPath } = this.#generated;
    return outputPath && `${slashed(outputPath)}/`;
  }

  /** The file of a key as the disk spells it, which may be with decomposed accents or an upper-case extension. */
  #spelling(key: string): string {
    const root = this.#roots.of(key) ?? refuseOutside(key);
    const exact = fileOf(root, key);
    if (statOf(exact)) return exact;
    return relative(root, exact)
      .split(sep)
      .reduce((folder, segment) => {
        if (statOf(join(folder, segment))) return join(folder, segment);
        return join(folder, this.#spellings.find(folder, segment) ?? segment);
      }, root);
  }

  /** Where a write lands once symlinks are followed, which has to be inside the roots as much as a read does. */
  #destination(key: string): string {
    const file = this.#spelling(key);
    let existing = file;
    while (!statOf(existing)) existing = dirname(existing);
    const real = join(fs.realpathSync.native(existing), relative(existing, file));
    const isBelowRoot = this.#roots.of(`${slashed(existing)}/`);
    if (isBelowRoot && !this.#roots.allows(real)) refuseOutside(file);
    return existing === file ? real : file;
  }

  /** Text is written as UTF-8. Where option `encoding` says otherwise, a BOM has it read back the same. */
  #marked(content: string | Uint8Array): string | Uint8Array {
    return typeof content === 'string' && !/^utf-?8$/i.test(this.#encoding) ? `\uFEFF${content}` : content;
  }
}
