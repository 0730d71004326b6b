import type { FileOptions, TemplateOpts } from '../../options/index.ts';
import { Cachier } from '../cachier.ts';
import type { Store } from '../store.ts';
import { FileStore } from './store.ts';

/** Reads pages, partials and the context from folders, and can watch them for changes. */
export class FileCachier extends Cachier<FileOptions> {
  protected static override kind = 'files';

  /** Relative folders mean what they did when the cachier was made, whatever `process.chdir` does later. */
  readonly #workingFolder = process.cwd();

  protected override createStore(options: TemplateOpts): Store {
    return new FileStore(options, this.#workingFolder, this.log);
  }

  protected override async loadModules(): Promise<Record<string, unknown>> {
    const [fs, path, chokidar] = await Promise.all([import('node:fs'), import('node:path'), import('chokidar')]);
    return { fs, path, chokidar };
  }
}
