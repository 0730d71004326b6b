import { join } from 'node:path';
import type { Role, Spot } from '../cachiers/connection.ts';
import { FileCachier } from '../cachiers/files/cachier.ts';
import { FileStore } from '../cachiers/files/store.ts';
import type { Store } from '../cachiers/store.ts';
import { type FileOptions, TemplateOpts } from '../options/index.ts';
import type { Origin } from '../runtime/types.ts';

const pathsOf = (views: string): FileOptions => ({
  templatePath: views,
  contextPath: views,
  partialsPath: join(views, 'partials'),
});

/** Express's `views` may be a list. Names that the first folder lacks are looked up in the others. */
class ViewsStore extends FileStore {
  readonly #others: FileStore[];

  constructor(options: TemplateOpts, others: string[]) {
    super(options, '');
    this.#others = others.map((views) => new FileStore(new TemplateOpts(options, pathsOf(views)), ''));
  }

  override rootsFor(role: Role): string[] {
    return [...super.rootsFor(role), ...this.#others.flatMap((store) => store.rootsFor(role))];
  }

  override locate(name: string, from?: Origin): Spot | undefined {
    const other = from?.file && this.#holderOf(from.file.replaceAll('\\', '/'));
    return other ? other.locate(name, from) : super.locate(name, from);
  }

  override get(key: string, limit?: number): ReturnType<FileStore['get']> {
    const other = this.#holderOf(key);
    return other ? other.get(key, limit) : super.get(key, limit);
  }

  #holderOf(key: string): FileStore | undefined {
    return this.pathOf(key) ? undefined : this.#others.find((store) => store.pathOf(key));
  }
}

/** A cachier for Express's views folders, given as absolute paths. */
export function viewsCachier([first, ...others]: string[], options: FileOptions): FileCachier {
  class ViewsCachier extends FileCachier {
    protected override createStore(resolved: TemplateOpts): Store {
      return new ViewsStore(resolved, others);
    }
  }
  return new ViewsCachier({ ...pathsOf(first), ...options });
}
