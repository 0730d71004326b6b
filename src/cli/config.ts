import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Helper } from '../cachiers/code/helpers.ts';
import { fs } from '../cachiers/files/disk.ts';
import { type CheckedOptions, checkOptions } from '../options/index.ts';
import { isRecord } from '../options/kinds.ts';
import { messageOf } from '../runtime/errors.ts';
import { type Invocation, UsageError } from './command.ts';

/** What `--config`, and the flags of every command, ask for. */
export interface Config {
  options: CheckedOptions;
  helpers: [name: string, helper: Helper][];
  /** The config module, which is no template wherever it lies. */
  file?: string;
}

/** Helpers come as a list of named functions, or as an object whose keys name them. */
function helpersIn(helpers: unknown): Config['helpers'] {
  const values = Array.isArray(helpers) ? helpers : isRecord(helpers) && Object.values(helpers);
  if (!values || values.some((each) => typeof each !== 'function')) {
    throw new Error('"helpers" must be an array or an object of functions.');
  }
  return Array.isArray(helpers) ? helpers.map((helper) => [helper.name, helper]) : Object.entries(helpers as object);
}

async function importConfig(file: string): Promise<Config> {
  if (!fs.existsSync(file)) throw new Error('there is no such file.');
  const { default: exported } = await import(pathToFileURL(file).href);
  if (!isRecord(exported)) throw new Error('its default export must be an object of options.');
  const { helpers = [], ...options } = exported;
  return { options: checkOptions(options), helpers: helpersIn(helpers), file };
}

/** Loads the config module, and lays the flags over it. */
export async function loadConfig({ config: module, encoding, partials }: Invocation['flags']): Promise<Config> {
  const config = module
    ? await importConfig(resolve(module)).catch((error) => {
        throw new UsageError(`The config ${module} cannot be used: ${messageOf(error)}`);
      })
    : { options: {}, helpers: [] };
  if (partials && !fs.statSync(partials, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(`--partials ${partials} is not a folder.`);
  }
  try {
    const flagged = checkOptions({ encoding, partialsPath: partials && resolve(partials) });
    return { ...config, options: { ...config.options, ...flagged } };
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}
