const SPECIAL = /["&'<>]/g;

function escapeFrom(text: string): string {
  let escaped = '';
  let copied = 0;
  do {
    const end = SPECIAL.lastIndex;
    const code = text.charCodeAt(end - 1);
    escaped +=
      text.slice(copied, end - 1) +
      (code === 38 ? '&amp;' : code === 60 ? '&lt;' : code === 62 ? '&gt;' : code === 34 ? '&quot;' : '&#39;');
    copied = end;
  } while (SPECIAL.test(text));
  return escaped + text.slice(copied);
}

/** Escapes the five characters that mean something in HTML. Clean text is returned untouched. */
export function escapeHtml(text: string): string {
  // An escape that was cut short, as by a stack overflow, must not make the next one start late.
  SPECIAL.lastIndex = 0;
  return SPECIAL.test(text) ? escapeFrom(text) : text;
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
