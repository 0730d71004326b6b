/** The offset after what a sticky pattern matches at `at`. The pattern must be one that can match nothing. */
export function skip(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  pattern.test(text);
  return pattern.lastIndex;
}
