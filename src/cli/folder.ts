import { join, resolve } from 'node:path';
import type { Role } from '../cachiers/connection.ts';
import { FileCachier } from '../cachiers/files/cachier.ts';
import { slashed } from '../cachiers/files/roots.ts';
import { FileStore } from '../cachiers/files/store.ts';
import type { Store } from '../cachiers/store.ts';
import type { TemplateOpts } from '../options/index.ts';
import type { Log } from '../runtime/types.ts';
import type { Config } from './config.ts';

/**
 * A command has up to three roots: the given partials, the folder's `partials/`, and the folder.
 * It reads data itself, which leaves the context's root free to hold the second.
 */
class CommandStore extends FileStore {
  override rootsFor(role: Role): string[] {
    const [folder] = super.rootsFor('page');
    if (role === 'context') return [];
    const partials = [super.rootsFor('partial')[0], ...super.rootsFor('context')];
    return [...new Set(role === 'page' ? [folder, ...partials] : [...partials, folder])];
  }
}

class CommandCachier extends FileCachier {
  protected override createStore(options: TemplateOpts): Store {
    return new CommandStore(options, process.cwd(), this.log);
  }
}

/** A folder of templates that a command works on. */
export interface Folder {
  /** In full, with `/` between its parts. */
  path: string;
  cachier: FileCachier;
  config: Config;
}

/** Opens a folder for reading, whatever the config says of policy, watching and output. */
export function openFolder(given: string, config: Config, log?: Log): Folder {
  const path = resolve(given);
  const partials = join(path, 'partials');
  const cachier = new CommandCachier(
    {
      ...config.options,
      templatePath: path,
      partialsPath: config.options.partialsPath ?? partials,
      contextPath: partials,
      outputPath: undefined,
      renderTimePolicy: 'read',
      watchPaths: false,
    },
    undefined,
    undefined,
    log,
  );
  for (const [name, helper] of config.helpers)
    cachier.registerHelper(Object.defineProperty(helper, 'name', { value: name }));
  return { path: slashed(path), cachier, config };
}
