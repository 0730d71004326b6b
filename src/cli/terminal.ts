import { isAbsolute, relative, sep } from 'node:path';

const QUIET_START = 300;
const REDRAW = 80;
const CLEAR_LINE = '\r\x1b[K';

let showsProgress = false;

function clearProgress(): void {
  if (showsProgress) process.stderr.write(CLEAR_LINE);
  showsProgress = false;
}

/** Prints a line of results. */
export function say(line: string): void {
  clearProgress();
  process.stdout.write(`${line}\n`);
}

/** Prints an error or a warning. */
export function complain(line: string): void {
  clearProgress();
  process.stderr.write(`${line}\n`);
}

/** Goes through items. If that takes long, a terminal shows how far it is. */
export function* withProgress<T>(label: string, items: T[]): Generator<T> {
  let drawAt = performance.now() + QUIET_START;
  try {
    for (const [index, item] of items.entries()) {
      if (process.stderr.isTTY && performance.now() >= drawAt) {
        process.stderr.write(`${CLEAR_LINE}${label} ${index + 1}/${items.length}`);
        showsProgress = true;
        drawAt = performance.now() + REDRAW;
      }
      yield item;
    }
  } finally {
    clearProgress();
  }
}

/** A number and its noun, such as `2 pages`. */
export const count = (amount: number, noun: string): string => `${amount} ${noun}${amount === 1 ? '' : 's'}`;

/** Whether a path is a folder itself, or lies below it. */
export function isWithin(folder: string, path: string): boolean {
  const below = relative(folder, path);
  return below.split(sep)[0] !== '..' && !isAbsolute(below);
}

/** A path as the user would type it here. */
export const shown = (path: string): string => (isWithin('.', path) ? relative('.', path) || '.' : path);
