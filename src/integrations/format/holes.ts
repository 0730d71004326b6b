// Finds what a formatter must not touch, with the compiler's own front ends.
import { tagsIn } from '../../compiler/syntax/ejs-tags.ts';
import { parseLiteral } from '../../compiler/syntax/literal.ts';
import { patternOf } from '../../compiler/syntax/parser.ts';
import type { CompileOptions } from '../../compiler/types.ts';
import { fail } from '../../runtime/errors.ts';

export type Span = [start: number, end: number];

/** How a template's holes are written. With no syntax, those of every syntax count. */
export type Notation = Partial<CompileOptions>;

function literalSpans(source: string, notation: Notation): Span[] {
  const options = { directives: true, helperNames: [], ...notation, syntax: notation.syntax ?? 'lit' };
  const { pieces } = parseLiteral({ name: '', source }, options as CompileOptions);
  const holes = pieces.flatMap((piece, index): Span[] =>
    'hole' in piece ? [[piece.at, pieces[index + 1]?.at ?? source.length]] : [],
  );
  const [open, close] = [notation.openDelimiter ?? '${', notation.closeDelimiter ?? '}'].map(patternOf);
  // An escaped hole is kept whole, so that its closing brace does not end a block of script or style.
  const escapes = new RegExp(`\\\\{1,2}(?:${open}(?:.{0,200}?${close})?|\\$\\(|\`)`, 'g');
  return [...holes, ...[...source.matchAll(escapes)].map(({ index, 0: text }): Span => [index, index + text.length])];
}

function ejsSpans(source: string, notation: Notation): Span[] {
  return tagsIn(source, notation, (reason) => fail('SYNTAX', reason)).map(({ start, end, kind }) => {
    // `<%_` would swallow the space that a minifier makes of the line end before it.
    let from = start;
    while (kind === '_' && from > 0 && /\s/.test(source[from - 1])) from--;
    return [from, end];
  });
}

function attempt(find: typeof ejsSpans, source: string, notation: Notation): Span[] | undefined {
  try {
    return find(source, notation);
  } catch {
    return undefined;
  }
}

function spansOf(source: string, notation: Notation): Span[] | undefined {
  if (notation.syntax) return attempt(notation.syntax === 'ejs' ? ejsSpans : literalSpans, source, notation);
  const holes = attempt(literalSpans, source, notation);
  const tags = attempt(ejsSpans, source, {});
  return holes || tags?.length ? [...(holes ?? []), ...(tags ?? [])] : undefined;
}

/** Holes, tags and escapes in order, with neighbours joined. Nothing, if the template has a syntax error. */
export function holesIn(source: string, notation: Notation): Span[] | undefined {
  return spansOf(source, notation)
    ?.sort(([one], [other]) => one - other)
    .reduce<Span[]>((joined, [start, end]) => {
      const last = joined.at(-1);
      if (last && start <= last[1]) last[1] = Math.max(last[1], end);
      else joined.push([start, end]);
      return joined;
    }, []);
}
