import { parseArgs } from 'node:util';
import { version } from '../../package.json';
import { nearest } from '../options/nearest.ts';
import { messageOf, TemplateError } from '../runtime/errors.ts';
import { type Command, type Flag, type Invocation, UsageError } from './command.ts';
import { build } from './commands/build.ts';
import { check } from './commands/check.ts';
import { push } from './commands/push.ts';
import { render } from './commands/render.ts';
import { loadConfig } from './config.ts';
import { helpFor, overview } from './help.ts';
import { complain, say } from './terminal.ts';

const COMMANDS: Record<string, Command> = { render, check, build, push };

const COMMON_FLAGS: Record<string, Flag> = {
  config: { value: '<module>', about: 'A module whose default export is options, plus "helpers"' },
  partials: { value: '<dir>', about: 'A further folder of partials, searched first' },
  encoding: { value: '<label>', about: 'The encoding of files that have no BOM, such as windows-1252' },
  help: { about: 'Show this help' },
  version: { about: 'Show the version' },
};

const SHORT_FLAGS: Record<string, string> = { '-h': 'help', '-v': 'version' };

function unknown(kind: string, name: string, known: string[]): UsageError {
  const near = nearest(name, known);
  return new UsageError(`There is no ${kind} "${name}".${near ? ` Did you mean "${near}"?` : ''}`);
}

function tokenize(args: string[], flags: Record<string, Flag>) {
  const withValues = Object.keys(flags).filter((name) => flags[name].value);
  const options = Object.fromEntries(withValues.map((name) => [name, { type: 'string' as const }]));
  return parseArgs({ args, options, strict: false, tokens: true });
}

/** Not parseArgs's strict mode, whose messages suggest nothing, and which takes `--out=` for a value. */
function readFlags(args: string[], known: Record<string, Flag>): Invocation['flags'] {
  const flags: Invocation['flags'] = Object.create(null);
  for (const token of tokenize(args, known).tokens) {
    if (token.kind !== 'option') continue;
    const { rawName, value, inlineValue } = token;
    const name = SHORT_FLAGS[rawName] ?? token.name;
    if (!Object.hasOwn(known, name))
      throw unknown(
        'option',
        rawName,
        Object.keys(known).map((each) => `--${each}`),
      );
    const wanted = known[name].value;
    if (!wanted && value !== undefined) throw new UsageError(`${rawName} takes no value.`);
    if (wanted && (!value || (!inlineValue && value.startsWith('--')))) {
      throw new UsageError(`${rawName} needs a value: ${rawName} ${wanted}`);
    }
    if (wanted && name in flags) throw new UsageError(`${rawName} can be given only once.`);
    flags[name] = value ?? 'true';
  }
  return flags;
}

async function dispatch(args: string[]): Promise<boolean> {
  const [name] = tokenize(args, COMMON_FLAGS).positionals;
  if (name !== undefined && !Object.hasOwn(COMMANDS, name)) throw unknown('command', name, Object.keys(COMMANDS));
  const command: Command | undefined = COMMANDS[name];
  const known = { ...command?.flags, ...COMMON_FLAGS };
  const flags = readFlags(args, known);
  if (flags.version || flags.help) {
    say(flags.version ? version : command ? helpFor(name, command, known) : overview(COMMANDS, known));
    return true;
  }
  if (!command) throw new UsageError(`Name a command: ${Object.keys(COMMANDS).join(', ')}.`);
  const [, path, ...more] = tokenize(args, known).positionals;
  if (!path || more.length) throw new UsageError(`Give one path: stowlit ${name} ${command.usage}`);
  return command.run({ path, flags, config: await loadConfig(flags) });
}

/** Runs a command line, and resolves to its exit code. */
export async function main(args: string[]): Promise<number> {
  try {
    return (await dispatch(args)) ? 0 : 1;
  } catch (error) {
    complain(error instanceof TemplateError ? `${error.code}: ${error.message}` : messageOf(error));
    if (!(error instanceof UsageError)) return 1;
    complain('Run "stowlit --help" for usage.');
    return 2;
  }
}
