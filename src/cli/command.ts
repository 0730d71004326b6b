import type { Config } from './config.ts';

/** The command line asks for something that makes no sense. It ends with exit code 2. */
export class UsageError extends Error {}

/** A `--name` on the command line. */
export interface Flag {
  /** What follows it, as help shows it. Without this it is a switch. */
  value?: string;
  about: string;
}

/** What a command is run with. */
export interface Invocation {
  /** Its one argument. */
  path: string;
  /** The flags that were given. A switch has the value `'true'`. */
  flags: Record<string, string | undefined>;
  config: Config;
}

/** One of the things that `stowlit` does. */
export interface Command {
  /** Its argument and required flags, as help shows them. */
  usage: string;
  about: string;
  /** Its own flags, besides those of every command. */
  flags: Record<string, Flag>;
  /** Resolves to whether it succeeded, having reported why not. It may also throw. */
  run(invocation: Invocation): Promise<boolean>;
}
