// The options that a serialized renderer carries. Each is listed by what it is, so that no secret gets in unseen.
import { platform } from '#platform';
import { type CheckedOptions, TemplateOpts } from '../../options/index.ts';
import type { Scope } from '../scope.ts';
import { literal } from './literal.ts';

const LEFT_BEHIND = ['partials', 'globals', 'nonce', 'watchPaths', 'unwatchPaths', 'isolate'];
const HARMLESS_IN_REQUESTS = ['cache', 'credentials', 'mode', 'priority', 'referrerPolicy', 'rejectUnauthorized'];
const PLAIN_OBJECTS = ['integrity', 'readFormatOptions'];

/** A URL, perhaps a relative one, without its user name and password. */
export const withoutPassword = (url: string): string =>
  url.replace(/^(\s*([a-z+]+:)?[\\/]{2,})[^/?#]*@/i, '$1').replace(/([?&])password=[^&#]*&?/i, '$1');

/** Request options without headers, TLS keys or anything else that may be secret. */
export const harmlessRequest = (request: object = {}): object =>
  Object.fromEntries(Object.entries(request).filter(([name]) => HARMLESS_IN_REQUESTS.includes(name)));

function portable(name: string, value: unknown): unknown {
  if (LEFT_BEHIND.includes(name)) return undefined;
  if (/url$/i.test(name)) return typeof value === 'string' ? withoutPassword(value) : value;
  if (name === 'allowedURLs') return (value as string[]).map(withoutPassword);
  if (name === 'readFetchRequestOptions') return harmlessRequest(value as object);
  const isPlain = typeof value !== 'object' || Array.isArray(value) || value instanceof RegExp;
  return isPlain || PLAIN_OBJECTS.includes(name) ? value : undefined;
}

/** Option `relativeTo` in full, as the function may run in any working folder. */
function placesOf({ options, loader, shared }: Scope): CheckedOptions {
  const { folders } = loader.reader.connection ?? {};
  if (folders) return { relativeTo: folders.base };
  return shared.backend.kind() === 'level' ? { relativeTo: platform.absolute?.(options.relativeTo) } : {};
}

/** The source of a value that an option can have. */
function optionLiteral(value: unknown): string {
  if (value instanceof RegExp) return `RegExp(${literal(value.source)},"${value.flags}")`;
  return typeof value === 'number' ? `${value}` : literal(value);
}

/** The source of the options that differ from the defaults. The policy's default depends on the cachier. */
export function optionsLiteral(scope: Scope): string {
  const defaults = new TemplateOpts();
  const { maxIncludeDepth } = scope.settings;
  const members = Object.entries({ ...scope.options, ...placesOf(scope), maxIncludeDepth }).flatMap(([name, value]) => {
    const isDefault = value === Reflect.get(defaults, name) && name !== 'renderTimePolicy';
    const carried = isDefault ? undefined : portable(name, value);
    return carried === undefined ? [] : `${name}:${optionLiteral(carried)}`;
  });
  return `{${members.join()}}`;
}
