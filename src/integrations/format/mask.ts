// Libraries know nothing of holes, so each is swapped for a plain word while they work.
import { holesIn, type Notation } from './holes.ts';

export interface Masked {
  text: string;
  /** What every stand-in starts with. */
  stem: string;
  /** Puts the holes back. If the formatter lost, moved or made one, it gives the template as it was. */
  restore(formatted: string): string;
}

const holeTexts = (source: string, notation: Notation): string | undefined =>
  holesIn(source, notation)
    ?.map((span) => source.slice(...span).replace(/\s+/g, ''))
    .join('');

/** Nothing, if the template has a syntax error: that is for the compiler to report, in the text as it was saved. */
export function mask(source: string, notation: Notation): Masked | undefined {
  const spans = holesIn(source, notation);
  if (!spans) return undefined;
  let stem = 'hole0z';
  const lowered = source.toLowerCase();
  for (let attempt = 1; lowered.includes(stem); attempt++) stem = `hole${attempt}z`;
  const hidden: string[] = [];
  let text = '';
  let copied = 0;
  for (const [from, end] of spans) {
    const before = source.slice(Math.max(copied, from - 40), from);
    // In `<pre${more}>` the word must not join the tag's name, and in `1.${digits}` it must join the number.
    const followsTagName = /<\/?[a-z][\w-]*$/i.test(before);
    const start = from - (/(?<![\w$])\d[\d.]*$/.exec(before)?.[0].length ?? 0);
    const index = hidden.push(source.slice(start, end)) - 1;
    text += source.slice(copied, start) + (followsTagName ? ` ${stem}${index}t` : `${stem}${index}x`);
    copied = end;
  }
  return {
    text: text + source.slice(copied),
    stem,
    restore(formatted) {
      const [first, ...rest] = formatted.split(new RegExp(`${stem}(\\d+)([tx])`));
      const parts = [first];
      for (let at = 0; at < rest.length; at += 3) {
        if (rest[at + 1] === 't') parts.push((parts.pop() as string).trimEnd());
        parts.push(hidden[Number(rest[at])], rest[at + 2]);
      }
      const restored = parts.join('');
      return holeTexts(restored, notation) === holeTexts(source, notation) ? restored : source;
    },
  };
}
