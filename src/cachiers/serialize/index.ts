// `renderer.toString()`: the source of a function that renders with no engine beside it.
import { fail } from '../../runtime/errors.ts';
import type { Data } from '../../runtime/types.ts';
import { sourceURL } from '../code/evaluate.ts';
import type { Root } from '../renderer.ts';
import type { Scope } from '../scope.ts';
import { closedRenderer } from './closed.ts';
import { mentions, type PortableFunction, portableHelpers } from './helpers.ts';
import { portableGlobals } from './literal.ts';
import { Reach } from './reach.ts';
import { CACHIERS, readingRenderer } from './reading.ts';

/** What a renderer takes along. */
export interface Cargo {
  reach: Reach;
  helpers: PortableFunction[];
  globals: Data;
  sync: boolean;
}

/** The part of the way to the templates that is the program's own code, if there is one. */
function obstacleIn({ shared: { backend }, options, loader }: Scope): string | undefined {
  if (backend.overrides.read) return 'the overridden read method of the cachier';
  if (backend.overrides.rename) return 'the readWriteNames of the cachier';
  if (backend.kind() === 'redis' && options.client) return 'the Redis client (option "client")';
  return loader.reader.connection && !CACHIERS[backend.kind()] ? 'the custom store' : undefined;
}

/** Whether the function has to be able to read and compile. */
function mustRead(scope: Scope, reach: Reach): boolean {
  const { renderTimePolicy, partialsURL, templateURL, allowedURLs } = scope.options;
  if (reach.page && renderTimePolicy === 'none') return false;
  const obstacle = obstacleIn(scope);
  const [missing] = reach.missing;
  if (obstacle && (missing || reach.namesFromData)) {
    fail(
      'SERIALIZE',
      `This renderer would have to read ${missing ? JSON.stringify(missing.name) : 'a computed name'} through ` +
        `${obstacle}, which cannot be carried. Register what it includes, and compile it with renderTimePolicy "none".`,
    );
  }
  if (obstacle) return false;
  const hasLocation = scope.loader.reader.connection || partialsURL || templateURL || allowedURLs.length;
  return Boolean(hasLocation || !reach.page || reach.missing.some(({ absolute }) => absolute));
}

/** The helpers that the templates use, with the partials that those helpers include. */
function helpersFor(scope: Scope, reach: Reach, all: boolean): PortableFunction[] {
  const { codes } = reach;
  const helpers = portableHelpers(scope, (name) => all || mentions(codes, name));
  for (const { code, uses } of helpers) {
    for (const [, name] of code.matchAll(/{name:("(?:[^"\\]|\\.)*"),written:true}/g)) {
      reach.add({ name: JSON.parse(name), written: true }, true);
    }
    if (uses.some((name) => /^named$|Tagged$|^includeThen$/.test(name))) reach.addAll();
  }
  return reach.codes.length > codes.length ? helpersFor(scope, reach, all) : helpers;
}

export function serialize(root: Root, sync: boolean): string {
  const { scope } = root;
  const reach = new Reach(root);
  if (reach.page?.error) throw reach.page.error;
  const used = helpersFor(scope, reach, false);
  const reads = mustRead(scope, reach);
  // A template that has yet to be read may use any partial or helper.
  const isOpen = reads && (reach.missing.length > 0 || reach.namesFromData);
  if (isOpen) reach.addAll();
  const helpers = isOpen ? helpersFor(scope, reach, true) : used;
  const { codes } = reach;
  const globals = portableGlobals(scope.settings.globals, (name) => mentions(codes, name));
  const made = (reads ? readingRenderer : closedRenderer)(root, { reach, helpers, globals, sync });
  // The text is one function expression, so what lasts between its calls hangs on the function itself.
  const call = 'context,options,readFormatter,writeFormatter,sharedStore';
  const comment = scope.options.useSourceURL ? `${sourceURL(reach.page?.source ?? { name: 'template' })}\n` : '';
  const setUp = reads ? `$$render.close=($$render.$$run=${made}).close` : `$$render.$$run=${made}`;
  return `${sync ? '' : 'async '}function $$render(${call}){if(!$$render.$$run)${setUp};return $$render.$$run(${call})${comment}}`;
}
