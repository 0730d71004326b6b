// Follows written HTML the way a browser's tokenizer will.

import { unescapeHtml } from '../../runtime/entities.ts';
import { RAW_TEXT_ELEMENTS, URL_ATTRIBUTES } from '../../runtime/places/html.ts';
import { skip } from '../skip.ts';
import { SCRIPT_START, scanScript } from './script.ts';
import { copy, type State, TEXT } from './state.ts';
import { STYLE_START, scanStyle } from './style.ts';
import { scanUrl, urlStart } from './url.ts';

/** Where, in the text just scanned, the last tag, attribute and value began; -1 if not in this text. */
export interface Marks {
  tag: number;
  attribute: number;
  value: number;
}

const JAVASCRIPT_TYPE = /^(|module|(text|application)\/(x-)?(java|ecma|j|live)script(1\.\d)?)$/;
const JSON_TYPE = /^(importmap|speculationrules|.*[/+]json)$/;
const FOREIGN_LIMIT = 3;
/** Longer than any name that matters. */
const NAME_LIMIT = 40;
const SPACE = /[\t\n\f\r ]*/y;
const TAG_NAME = /[^\t\n\f\r />]*/y;
const ATTRIBUTE_NAME = /[^\t\n\f\r />=]*/y;
const UNQUOTED = /[^\t\n\f\r >]*/y;
const COMMENT_END = /--!?>/g;
const PLAIN_ATTRIBUTE = `[ \\n]+[\\w:-]+(?:="[^"]*")?`;
/** Passes over text, and over whole tags that are written plainly and have no effect on what follows. */
const PLAIN_RUN = new RegExp(
  `(?:[^<]+|</?(?!${RAW_TEXT_ELEMENTS.join('|')}|svg|math)[a-z][a-z\\d-]*(?:${PLAIN_ATTRIBUTE}){0,20}>){0,1000}`,
  'iy',
);
const RAW_TEXT_STOP = /<!--|-->|<(\/?)([a-z]+)(?=[\t\n\f\r />])/gi;

export const NOTABLE_ELEMENTS = [...RAW_TEXT_ELEMENTS, 'svg', 'math', 'object', 'animate', 'set'];

/** Passes text on to the language that is embedded here, if there is one. */
function feed(state: State, text: string): void {
  if (state.script) state.script = scanScript(state.script, text);
  else if (state.style) state.style = scanStyle(state.style, text);
  else if (state.url) state.url = scanUrl(state.url, text);
  else if (state.document) state.document = scanHtml(state.document, text);
  else if (state.readingType) state.type = (state.type + text).slice(0, 100);
}

/** Enters an attribute's value. */
export function openValue(state: State, quote: string): void {
  const { name, element } = state;
  const isEvent = name.startsWith('on') && (name !== 'on' || state.nameHasData);
  state.in = 'value';
  state.quote = quote;
  state.name = '';
  state.nameHasData = false;
  if (state.xml) return;
  const local = name.slice(name.lastIndexOf(':') + 1);
  const animated = (element === 'animate' || element === 'set') && /^(to|from|values)$/.test(name);
  if (isEvent) state.script = SCRIPT_START;
  else if (name === 'style') state.style = STYLE_START;
  else if (name === 'srcdoc') state.document = TEXT;
  else if (URL_ATTRIBUTES.includes(local) || animated || (name === 'data' && element === 'object')) {
    state.url = urlStart(/srcset|ping|values/.test(local));
  } else if (name === 'type' && element === 'script' && state.type === undefined) {
    state.type = '';
    state.readingType = true;
  }
}

function leave(state: State, next: State['in']): void {
  state.in = next;
  state.name = state.quote = state.angle = '';
  state.nameHasData = state.readingType = state.json = false;
  state.script = state.style = state.url = state.document = undefined;
}

/** What the `type` so far makes of a script element's content. */
export function scriptLanguage({ type = '' }: State): 'json' | 'js' | 'other' {
  const essence = type.split(';')[0].trim().toLowerCase();
  return JSON_TYPE.test(essence) ? 'json' : JAVASCRIPT_TYPE.test(essence) ? 'js' : 'other';
}

function closeTag(state: State, selfClosing: boolean): void {
  const { element, endTag } = state;
  const language = element === 'script' ? scriptLanguage(state) : 'other';
  leave(state, 'text');
  state.element = '';
  state.endTag = false;
  state.type = undefined;
  if (element === 'svg' || element === 'math') {
    if (!selfClosing) state.foreign = Math.min(Math.max(state.foreign + (endTag ? -1 : 1), 0), FOREIGN_LIMIT);
  } else if (
    !endTag &&
    RAW_TEXT_ELEMENTS.includes(element) &&
    !(selfClosing && (state.foreign || element === 'title'))
  ) {
    state.in = 'rawText';
    state.element = element;
    state.json = language === 'json';
    if (element === 'style') state.style = STYLE_START;
    else if (language !== 'other') state.script = SCRIPT_START;
  }
}

function readRawText(state: State, text: string, from: number): number {
  RAW_TEXT_STOP.lastIndex = from;
  for (let match = RAW_TEXT_STOP.exec(text); match; match = RAW_TEXT_STOP.exec(text)) {
    const [stop, slash, name] = match;
    if (stop === '<!--') {
      if (state.element === 'script') state.hidden ||= 1;
      // Its dashes may be those of `-->` too.
      RAW_TEXT_STOP.lastIndex -= 2;
    } else if (stop === '-->') state.hidden = 0;
    else if (name.toLowerCase() !== state.element) continue;
    else if (!slash) state.hidden &&= 2;
    else if (state.hidden === 2) state.hidden = 1;
    else {
      leave(state, 'text');
      state.element = '';
      state.hidden = 0;
      return match.index;
    }
  }
  feed(state, text.slice(from));
  const angle = /<[^<]*$/.exec(text.slice(Math.max(from, text.length - 12)))?.[0].toLowerCase() ?? '';
  const openers = [`</${state.element}`, '<!--', state.hidden ? '<script' : ''];
  state.angle = angle !== '<!--' && openers.some((opener) => opener.startsWith(angle)) ? angle : '';
  return text.length;
}

function readTagOpen(state: State, text: string, at: number): number {
  if (text[at] === '/' && !state.endTag) {
    state.endTag = true;
    return at + 1;
  }
  const opensName = /[a-z]/i.test(text[at]) || (state.xml && /[^\s!?]/.test(text[at]));
  if (opensName) state.in = 'tagName';
  else {
    state.in = state.endTag || text[at] === '!' || text[at] === '?' ? 'declaration' : 'text';
    state.endTag = false;
    if (state.xml && text.startsWith('![CDATA[', at)) state.in = 'cdata';
    else if (text.startsWith('!--', at) && !/^-?>/.test(text.slice(at + 3, at + 5))) {
      state.in = 'comment';
      return at + 3;
    }
  }
  return at;
}

function readUntil(state: State, end: string, text: string, at: number): number {
  const found = text.indexOf(end, at);
  if (found < 0) return text.length;
  state.in = 'text';
  return found + end.length;
}

function readName(state: State, pattern: RegExp, text: string, at: number): number {
  const end = skip(pattern, text, at);
  state.name = (state.name + text.slice(at, end).toLowerCase()).slice(0, NAME_LIMIT);
  return end;
}

function readBetweenAttributes(state: State, text: string, from: number, marks: Marks): number {
  const at = skip(SPACE, text, from);
  const character = text[at];
  if (character === undefined) return at;
  if (character === '=' && state.in === 'afterAttributeName') state.in = 'beforeValue';
  else if (character === '>') closeTag(state, text[at - 1] === '/');
  else if (character === '/') leave(state, 'tag');
  else {
    leave(state, 'attributeName');
    state.name = character.toLowerCase();
    marks.attribute = from;
  }
  return at + 1;
}

function readValue(state: State, text: string, at: number): number {
  const found = state.quote ? text.indexOf(state.quote, at) : skip(UNQUOTED, text, at);
  const ends = found >= 0 && found < text.length;
  const matters = state.readingType || (!ends && (state.script ?? state.style ?? state.url ?? state.document));
  if (matters) feed(state, unescapeHtml(text.slice(at, ends ? found : undefined)));
  if (!ends) return text.length;
  const next = found + state.quote.length;
  leave(state, 'tag');
  return next;
}

function step(state: State, text: string, from: number, marks: Marks): number {
  let at = from;
  switch (state.in) {
    case 'text':
      at = skip(PLAIN_RUN, text, at);
      if (text[at] !== '<') return at;
      state.in = 'tagOpen';
      marks.tag = at;
      return at + 1;
    case 'tagOpen':
      return readTagOpen(state, text, at);
    case 'tagName':
      at = readName(state, TAG_NAME, text, at);
      if (at === text.length) return at;
      state.element = !state.xml && NOTABLE_ELEMENTS.includes(state.name) ? state.name : '';
      leave(state, 'tag');
      return at;
    case 'attributeName':
      at = readName(state, ATTRIBUTE_NAME, text, at);
      if (at < text.length) state.in = 'afterAttributeName';
      return at;
    case 'tag':
    case 'afterAttributeName':
      return readBetweenAttributes(state, text, at, marks);
    case 'beforeValue':
      at = skip(SPACE, text, at);
      if (at === text.length) return at;
      openValue(state, text[at] === '"' || text[at] === "'" ? text[at++] : '');
      marks.value = at;
      return at;
    case 'value':
      return readValue(state, text, at);
    case 'comment':
      COMMENT_END.lastIndex = at;
      if (!COMMENT_END.test(text)) return text.length;
      state.in = 'text';
      return COMMENT_END.lastIndex;
    case 'declaration':
      return readUntil(state, '>', text, at);
    case 'cdata':
      return readUntil(state, ']]>', text, at);
    case 'rawText':
      return readRawText(state, text, at);
    case 'file':
      feed(state, text);
      return text.length;
  }
}

export const noMarks = (): Marks => ({ tag: -1, attribute: -1, value: -1 });

/** The state after some written text. */
export function scanHtml(from: State, text: string, marks = noMarks()): State {
  let at = from.in === 'text' ? skip(PLAIN_RUN, text, 0) : 0;
  if (at === text.length) return from;
  const state = copy(from);
  while (at < text.length) at = step(state, text, at, marks);
  return state.in === 'text' && !state.xml && !state.foreign ? TEXT : state;
}
