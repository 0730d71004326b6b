import { rounded } from './numbers.js';

/** Prints one result: its figures, smallest first, and then its targets. */
export function printResult({ title, unit, figures, checks }) {
  console.log(`\n${title}`);
  const width = Math.max(...Object.keys(figures).map((name) => name.length));
  for (const [name, value] of Object.entries(figures).sort(([, a], [, b]) => a - b)) {
    console.log(`  ${name.padEnd(width)} ${rounded(value).padStart(8)} ${unit}`);
  }
  for (const { what, value, unit, target, met } of checks) {
    const figure = `${what}: ${rounded(value)}${unit}`;
    console.log(target ? `  ${met ? 'met   ' : 'MISSED'} ${figure} (${target})` : `  ${figure}`);
  }
}
