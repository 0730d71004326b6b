/** Edits that turn one text into the other, where swapping two neighbours is one edit. */
function distance(from: string, to: string): number {
  let older: number[] = [];
  let last = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let i = 0; i < from.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < to.length; j++) {
      const swap = from[i] === to[j - 1] && from[i - 1] === to[j] ? older[j - 1] + 1 : Infinity;
      row.push(Math.min(row[j] + 1, last[j + 1] + 1, last[j] + (from[i] === to[j] ? 0 : 1), swap));
    }
    [older, last] = [last, row];
  }
  return last[to.length];
}

const LONGEST_NAME = 200;

/** The candidate that `name` is most likely a slip for: a few edits away, or else one that starts as it does. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  const wanted = name.toLowerCase();
  let toBeat = Math.min(4, Math.max(1, Math.floor(wanted.length / 3))) + 1;
  let closest: string | undefined;
  let sameStart: string | undefined;
  for (const candidate of candidates) {
    const other = candidate.toLowerCase();
    const [shorter, longer] = other.length < wanted.length ? [other, wanted] : [wanted, other];
    if (shorter.length > 3 && longer.startsWith(shorter)) sameStart ??= candidate;
    const edits = longer.length - shorter.length < toBeat ? distance(wanted, other) : toBeat;
    if (edits < toBeat) [closest, toBeat] = [candidate, edits];
  }
  return closest ?? sameStart;
}
