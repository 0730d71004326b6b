import { parse, serialize } from 'parse5';

// Engines spell entities differently, and keep different amounts of white space around their tags.
const asBrowsersRead = (page) =>
  serialize(parse(page))
    .replace(/[ \n]+/g, ' ')
    .trim();

/** Throws unless every `[name, page]` parses to the same document as the first. */
export function assertEquivalent([[firstName, firstPage], ...others]) {
  const expected = asBrowsersRead(firstPage);
  for (const [name, page] of others) {
    const actual = asBrowsersRead(page);
    if (actual === expected) continue;
    let at = 0;
    while (actual[at] === expected[at]) at++;
    const around = (text) => text.slice(Math.max(at - 60, 0), at + 60);
    throw new Error(`The pages differ.\n${firstName}: …${around(expected)}…\n${name}: …${around(actual)}…`);
  }
}
