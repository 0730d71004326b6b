import { evaluate } from './code/evaluate.ts';
import type { Lookup } from './loading/lookup.ts';
import { createRenderer, type Renderer, Root } from './renderer.ts';
import type { Scope } from './scope.ts';
import { createSource } from './source.ts';
import { run } from './steps.ts';
import { DERIVED_PREFIX } from './store.ts';

/** How the text of a function starts. A template that starts so has to be written as content. */
const FUNCTION = /^\s*\(*\s*(async\s*)?(function\b[\s\w$*]*\(|(\([^()]*\)|[\w$]+)\s*=>)/;

/** The key of what `write` stored as code. */
export const functionKey = (path: string): string => `${DERIVED_PREFIX}functions/${path}`;

async function revive(scope: Scope, path: string, text: string): Promise<Renderer> {
  if (FUNCTION.test(text)) return evaluate(text.replace(/;\s*$/, ''), { name: path }, scope.options) as Renderer;
  const root = new Root(scope, createSource({ path, content: text }, scope.options));
  await run(root.build());
  return createRenderer(root);
}

/** Stores a function, its text, or a template to compile, and resolves to the function. It is never sent to a URL. */
export async function writeFunction(scope: Scope, { paths: [path] }: Lookup, data: unknown): Promise<Renderer> {
  const { connection } = scope.loader.reader;
  const func = typeof data === 'function' ? (data as Renderer) : await revive(scope, path, `${data}`);
  await connection?.write([[functionKey(path), { content: `${data}` }]], scope.options);
  scope.shared.functions.set(path, func);
  return func;
}

/** What `writeFunction` stored under a name. */
export async function readFunction(scope: Scope, { paths: [path] }: Lookup): Promise<Renderer | undefined> {
  const { connection } = scope.loader.reader;
  const known = scope.shared.functions.get(path) as Renderer | undefined;
  if (known || !connection?.isWritable) return known;
  const content = (await run(connection.read(functionKey(path), scope.options)))?.content;
  return typeof content === 'string' ? revive(scope, path, content) : undefined;
}
