import { TemplateError } from '../runtime/errors.ts';
import { complain, shown } from './terminal.ts';

/** Something that is wrong in a file, or for a warning, probably wrong. */
export interface Problem {
  file: string;
  line?: number;
  column?: number;
  /** An error's code, or `warning`. */
  kind: string;
  message: string;
  /** It is in an include that may never run. */
  avoidable?: boolean;
}

/** The problem that an error stands for. It is put in `place` unless it knows a line of its own. */
export function problemOf(error: unknown, place: Pick<Problem, 'file' | 'line' | 'column'>): Problem {
  if (!(error instanceof TemplateError)) throw error;
  const { file = place.file, line, column } = error.line ? error : place;
  return { file, line, column, kind: error.code, message: error.reason };
}

/** Lists problems as `file:line:column`, each once and in order, and counts them. */
export function report(problems: Problem[]): { errors: number; warnings: number } {
  const lines = problems.map(
    ({ file, line = 1, column = 1, kind, message }) =>
      [`${shown(file)}:${line}:${column}: ${kind}: ${message}`, kind] as const,
  );
  const distinct = [...new Map(lines)].sort(([one], [other]) => one.localeCompare(other, 'en', { numeric: true }));
  for (const [line] of distinct) complain(line);
  const warnings = distinct.filter(([, kind]) => kind === 'warning').length;
  return { errors: distinct.length - warnings, warnings };
}
