import { Engine } from 'stowlit';

/** A `[name, render]` for each way of writing a page in stowlit, through the public asynchronous API. */
export async function ourEntries(spellings, data) {
  const entries = [];
  for (const [spelling, { page, ...options }] of Object.entries(spellings)) {
    const renderer = await new Engine(options).compile(page);
    entries.push([`stowlit, ${spelling}`, () => renderer(data)]);
  }
  return entries;
}
