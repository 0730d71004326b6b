// Splits EJS source into text and tags.
import { skip } from '../skip.ts';
import type { CompileOptions } from '../types.ts';
import { patternOf } from './parser.ts';

/** A tag, or an escape such as `<%%`. It runs from `start` to `end`, with the white space that it trims. */
export interface Tag {
  start: number;
  end: number;
  /** What follows the opening delimiter: `=`, `-`, `=:`, `-:`, `#`, `_` or nothing. An escape has none. */
  kind?: string;
  /** The tag's code, or what an escape prints. */
  content: string;
  contentAt: number;
}

/** Throws the error for a fault at an offset. */
export type Refuse = (reason: string, at: number) => never;

const LINE_END = /(\r\n?|\n)?/y;
const REST_OF_LINE = /[ \t]*(\r\n?|\n)?/y;

export function tagsIn(
  source: string,
  {
    openDelimiter: open = '<%',
    closeDelimiter: close = '%>',
  }: Pick<CompileOptions, 'openDelimiter' | 'closeDelimiter'>,
  refuse: Refuse,
): Tag[] {
  // As `<%%` prints `<%`, so `<??` prints `<?`.
  const double = open !== close && open.endsWith(close[0]) ? close[0] : '%';
  const [opens, doubles, closes] = [open, double, close].map(patternOf);
  const stops = new RegExp(`${opens}(${doubles}|[#_]|[=-]:?|)|(${doubles}|[-_]|)${closes}`, 'g');
  const endOf = (trim: string, at: number): number =>
    trim ? skip(trim === '_' ? REST_OF_LINE : LINE_END, source, at) : at;
  const tags: Tag[] = [];
  let escaped = false;
  for (let match = stops.exec(source); match; match = stops.exec(source)) {
    const [stop, kind, before] = match;
    const contentAt = stops.lastIndex;
    const tag: Tag = { start: match.index, end: contentAt, content: stop, contentAt };
    const isEscape = (kind ?? before) === double;
    if (isEscape) tag.content = kind ? open : close;
    // A closing delimiter with no tag open is text. The one that ends `<%%` still trims.
    else if (kind === undefined) tag.end = endOf(escaped ? before : '', contentAt);
    else {
      const end = source.indexOf(close, contentAt);
      const content = source.slice(contentAt, end);
      if (end < 0 || (kind !== '#' && content.includes(open))) {
        refuse(`This ${stop} is never closed. End it with ${close}, or write ${open + double} to print it.`, tag.start);
      }
      const trim = /[-_]/.exec(content.slice(-1))?.[0] ?? '';
      Object.assign(tag, {
        kind,
        content: trim ? content.slice(0, -1) : content,
        end: endOf(trim, end + close.length),
      });
      const floor = tags.at(-1)?.end ?? 0;
      while (kind === '_' && tag.start > floor && ' \t'.includes(source[tag.start - 1])) tag.start--;
    }
    if (kind !== undefined || isEscape || escaped) tags.push(tag);
    escaped = isEscape;
    stops.lastIndex = tag.end;
  }
  return tags;
}
