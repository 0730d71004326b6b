import { defer, isThenable, later } from '../gaps.ts';
import type { Frame, Place } from '../types.ts';
import { unicodeEscape } from '../unicode-escape.ts';

/** Escapes each character that a global pattern matches, several times as fast as `replace` with a function. */
function escapeAll(text: string, special: RegExp): string {
  let escaped = '';
  let copied = 0;
  for (; special.test(text); copied = special.lastIndex) {
    escaped += text.slice(copied, special.lastIndex - 1) + unicodeEscape(text[special.lastIndex - 1]);
  }
  return copied ? escaped + text.slice(copied) : text;
}

/** Makes JSON unable to end a script element, or to change meaning where entities are decoded. */
const scriptSafe = (json: string): string => escapeAll(json, /[<>&\u2028\u2029]/g);

/** Text that reads the same in any string or comment. */
const isPlain = (text: string): boolean => !/[^\w ,.:@-]/.test(text);

const stringBody = (text: string): string => (isPlain(text) ? text : scriptSafe(JSON.stringify(text).slice(1, -1)));

function toJson(value: unknown, frame: Frame, settled = new Map<unknown, unknown>()): string {
  const pending: PromiseLike<unknown>[] = [];
  const json = JSON.stringify(value, (_, member) => {
    if (!isThenable(member)) return member;
    if (!settled.has(member)) pending.push(member);
    const result = settled.get(member) as { toJSON?(): unknown } | undefined;
    return typeof result?.toJSON === 'function' ? result.toJSON() : result;
  });
  if (!pending.length) return scriptSafe(json);
  return defer(frame, Promise.all(pending), (results) => {
    for (const [index, result] of results.entries()) settled.set(pending[index], result);
    return toJson(value, frame, settled);
  });
}

function jsonValue(value: unknown, frame: Frame): string {
  const json = JSON.stringify(value) ?? 'null';
  // A promise comes out as an empty object, so only then is the slower search for one needed.
  return json.includes('{}') ? toJson(value, frame) : scriptSafe(json);
}

/** In an object literal `"__proto__":` sets the prototype, where in JSON it is a key like any other. */
const ownProtoKeys = (json: string): string =>
  json.includes('__proto__') ? json.replace(/([{,]\s*)("__proto__"):/g, '$1[$2]:') : json;

const scriptValue = (value: unknown, frame: Frame): string =>
  Number.isFinite(value) ? `${value}` : later(jsonValue(value, frame), frame, ownProtoKeys);

/** Where script code expects a value. */
export const script: Place = { text: scriptValue, value: scriptValue, accepts: (kind) => /^js/.test(kind) };

/** Where JSON expects a value. */
export const json: Place = { text: jsonValue, value: jsonValue, accepts: (kind) => kind === 'json' };

/** What a direct `JSON.stringify` call gave, in JSON and in code. */
export const encodedJson: Place = { text: (text) => scriptSafe(text || 'null') };
export const encodedScript: Place = { text: (text) => ownProtoKeys(scriptSafe(text || 'null')) };

export const doubleQuoted: Place = { text: stringBody, itemwise: true };

export const singleQuoted: Place = {
  text: (text) => (isPlain(text) ? text : escapeAll(stringBody(text), /'/g)),
  itemwise: true,
};

/** A template literal or a comment. */
export const backticked: Place = {
  text: (text) => escapeAll(stringBody(text), /[`${*/]/g),
  itemwise: true,
};

const literally = (text: string): string => escapeAll(text, /[^\w \u0080-\u2027\u202a-\uffff]/g);

/** Nothing between its slashes would turn a regular expression into a comment. */
export const regex: Place = { text: (text) => literally(text) || '(?:)' };
export const regexClass: Place = { text: literally, itemwise: true };

/** A place right after a written `<` or `</`, which the value must not complete into a tag or comment. */
export const afterAngle = (place: Place): Place => ({
  text: (text, frame) => place.text(text, frame).replace(/^[\w/!-]/, unicodeEscape),
});

/** A place in a JSON file. Included HTML keeps its entities there, as the reader will put it in a page. */
export const keepingEntities = (place: Place): Place => ({ ...place, markup: place.text });
