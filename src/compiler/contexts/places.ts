// Chooses the escaper for a state, and says what a printed value does to that state.
import type { NameAround } from '../../runtime/places/html.ts';
import { openValue } from './html.ts';
import type { ScriptState } from './script.ts';
import { copy, isUnquoted, type State, withAnyType } from './state.ts';
import { UNCHECKED } from './url.ts';

/** A place of the runtime by name: `base`, called with `around` if that is given, inside each of `wrappers` in turn. */
export interface PlaceName {
  base: string;
  around?: NameAround;
  wrappers?: string[];
}

/** What is written right after a hole. */
export interface Following {
  text: string;
  /** An `=` may come next. */
  assigns: boolean;
}

/** What follows the last hole of a template. */
export const END: Following = { text: '', assigns: false };

/** What else bears on a hole's escaper. */
export interface HoleFacts {
  following: Following;
  /** The hole is a direct call that has already encoded its value. */
  encoded?: 'json' | 'uri';
  /** The state is that of a page within `srcdoc`. */
  nested?: boolean;
}

const SCRIPT_PLACES: Record<Exclude<ScriptState['in'], 'code'>, string> = {
  '"': 'doubleQuoted',
  "'": 'singleQuoted',
  '`': 'backticked',
  line: 'backticked',
  block: 'backticked',
  regex: 'regex',
  class: 'regexClass',
};

const CONTENT: PlaceName = { base: 'content' };

const wrapped = (place: PlaceName, wrapper: string): PlaceName => ({
  ...place,
  wrappers: [...(place.wrappers ?? []), wrapper],
});

function scriptPlace(state: State, script: ScriptState, { encoded }: HoleFacts): PlaceName {
  let place: PlaceName;
  if (script.in !== 'code') place = { base: SCRIPT_PLACES[script.in], wrappers: state.angle ? ['afterAngle'] : [] };
  else if (encoded === 'json') place = { base: state.json ? 'encodedJson' : 'encodedScript' };
  else place = { base: state.json ? 'json' : 'script' };
  return state.json && state.in === 'file' ? wrapped(place, 'keepingEntities') : place;
}

function namePlace(state: State, { text, assigns }: Following): PlaceName {
  const isTag = state.in === 'tagOpen' || state.in === 'tagName' || state.in === 'rawText';
  const continues = state.in === 'tagName' || state.in === 'attributeName';
  const before = state.in === 'rawText' ? state.angle.slice(2) : continues ? state.name : '';
  const after = /^[^\s/>=]{0,40}/.exec(text)?.[0] ?? '';
  const continued = continues && state.nameHasData;
  const required = !before && !after && !continued && (isTag || assigns);
  return { base: 'inName', around: { isTag, before, after, required, continued } };
}

function urlPlace({ url }: State, { encoded, nested }: HoleFacts): PlaceName | string {
  if (url?.in === 'script') {
    return 'A value cannot be made safe after javascript: in a URL. Use an event attribute such as onclick';
  }
  if (nested && (url?.in === 'scheme' || url?.isList)) {
    return url.start || url.isList
      ? 'A URL in srcdoc must be one value, or start with a written path. Build it in one hole'
      : { base: 'wholeUrl' };
  }
  return { base: (url?.in === 'assigned' || url?.in === 'value') && encoded !== 'uri' ? 'queryValue' : 'url' };
}

/** The place for a value, or why there is no safe one. */
export function placeFor(state: State, facts: HoleFacts): PlaceName | string {
  if (state.xml) return { base: state.in === 'text' || state.in === 'cdata' ? 'xmlContent' : 'attribute' };
  if (state.in === 'text') return CONTENT;
  if (isUnquoted(state)) return 'The start of this attribute value is out of sight. Put quotes around the value';
  if (state.url) return urlPlace(state, facts);
  const { script, style, document } = state;
  if (script?.escaping || style?.escaping) {
    return 'A backslash right before a value would undo its escaping. Remove it or double it';
  }
  let inner: PlaceName | string | undefined;
  if (script) inner = scriptPlace(state, script, facts);
  else if (style?.in === 'code') inner = { base: 'style' };
  else if (style) inner = { base: style.in === 'comment' || state.angle ? 'styleComment' : 'styleString' };
  else if (document) inner = placeFor(document, { ...facts, nested: true });
  if (inner) return state.in === 'value' && typeof inner !== 'string' ? wrapped(inner, 'inAttribute') : inner;

  if (state.in === 'file') return { base: 'plain' };
  if (state.in === 'rawText') {
    if (state.angle.startsWith('</')) return namePlace(state, facts.following);
    return state.angle ? { base: 'afterTextAngle' } : state.element === 'script' ? CONTENT : { base: 'attribute' };
  }
  if (state.in === 'comment' && /^-?!?>/.test(facts.following.text)) return { base: 'beforeCommentEnd' };
  const inText = state.in === 'value' || state.in === 'comment' || state.in === 'declaration';
  return inText ? { base: 'attribute' } : namePlace(state, facts.following);
}

/** Code that is printed where no operand is due is whole statements, so a slash after it starts a regex. */
const afterPrinted = ({ after }: ScriptState, isCode: boolean): ScriptState['after'] =>
  isCode && after !== 'operator' && after !== 'dot' ? 'statement' : 'value';

/** The state after a value has been printed, or with `isCode` a partial, a slot or `raw` text. */
export function afterValue(from: State, isCode: boolean, nested = false): State {
  if (from.in === 'text') return from;
  const state = copy(from);
  state.angle = '';
  if (state.in === 'beforeValue') openValue(state, '');
  const { script, url, document } = state;
  if (script?.in === 'code') state.script = { ...script, after: afterPrinted(script, isCode) };
  else if (url?.in === 'scheme') state.url = { ...url, in: nested ? 'scheme' : 'path', start: nested ? UNCHECKED : '' };
  else if (url?.in === 'assigned') state.url = { ...url, in: 'value' };
  else if (document) state.document = afterValue(document, isCode, true);
  else if (state.readingType) return withAnyType(state);
  else if (state.in === 'tagOpen' || state.in === 'tagName') return { ...state, in: 'tagName', nameHasData: true };
  else if (state.in === 'tag' || state.in === 'afterAttributeName' || state.in === 'attributeName') {
    return { ...state, in: 'attributeName', name: state.in === 'attributeName' ? state.name : '', nameHasData: true };
  }
  return state;
}
