const escapes = new Map<string, string>();

/** One character as JavaScript and JSON spell it in a string. */
export function unicodeEscape(character: string): string {
  if (!escapes.has(character)) escapes.set(character, `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return escapes.get(character) as string;
}
