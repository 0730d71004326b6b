import type { Command, Flag } from './command.ts';

function table(rows: [left: string, right: string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
}

const flagTable = (flags: Record<string, Flag>): string =>
  table(Object.entries(flags).map(([name, { value, about }]) => [`--${name}${value ? ` ${value}` : ''}`, about]));

/** What `stowlit --help` prints. */
export const overview = (commands: Record<string, Command>, flags: Record<string, Flag>): string =>
  `Usage: stowlit <command> [options]

Commands:
${table(Object.entries(commands).map(([name, { usage, about }]) => [`${name} ${usage}`, about]))}

Options:
${flagTable(flags)}

Run "stowlit <command> --help" for a command's own options.
Exit codes: 0 success, 1 a template or store error, 2 wrong usage.`;

/** What `stowlit <name> --help` prints. */
export const helpFor = (name: string, { usage, about }: Command, flags: Record<string, Flag>): string =>
  `Usage: stowlit ${name} ${usage} [options]\n\n${about}.\n\nOptions:\n${flagTable(flags)}`;
