const SPECIAL = /["&'<>]/g;

/** Special characters often come close together, and a few are quicker to look at by hand than with the regex. */
const BY_HAND = 24;

function escapeFrom(text: string, first: number): string {
  let escaped = '';
  let copied = 0;
  for (let at = first; at < text.length; at++) {
    if (at - copied > BY_HAND && at > first) {
      SPECIAL.lastIndex = at;
      if (!SPECIAL.test(text)) break;
      at = SPECIAL.lastIndex - 1;
    }
    const code = text.charCodeAt(at);
    if (code > 62 || (code !== 38 && code !== 60 && code !== 62 && code !== 34 && code !== 39)) continue;
    if (copied < at) escaped += text.slice(copied, at);
    escaped += code === 38 ? '&amp;' : code === 60 ? '&lt;' : code === 62 ? '&gt;' : code === 34 ? '&quot;' : '&#39;';
    copied = at + 1;
  }
  return escaped + text.slice(copied);
}

/** Escapes the five characters that mean something in HTML. Clean text is returned untouched. */
export function escapeHtml(text: string): string {
  SPECIAL.lastIndex = 0;
  return SPECIAL.test(text) ? escapeFrom(text, SPECIAL.lastIndex - 1) : text;
}

const NAMED: Record<string, string> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
  nbsp: '\xa0',
  colon: ':',
  tab: '\t',
  newline: '\n',
};

/** Decodes numeric entities, and the named ones that escaping writes or that can spell a URL's scheme. */
export const unescapeHtml = (text: string): string =>
  text.replace(
    /&(?:#(x[\da-f]+|\d+);?|(amp|lt|gt|quot|apos|nbsp|colon|tab|newline);)/gi,
    (_, number?: string, name?: string) =>
      name ? NAMED[name.toLowerCase()] : String.fromCodePoint(Math.min(Number(`0${number}`), 0x10ffff)),
  );
