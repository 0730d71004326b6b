import type { Mode } from '../../runtime/types.ts';
import { SCRIPT_START, type ScriptState } from './script.ts';
import { STYLE_START, type StyleState } from './style.ts';
import type { UrlState } from './url.ts';

/** Where the written text of a page has got to. */
export interface State {
  in:
    | 'text'
    | 'tagOpen'
    | 'tagName'
    | 'tag'
    | 'attributeName'
    | 'afterAttributeName'
    | 'beforeValue'
    | 'value'
    | 'comment'
    | 'declaration'
    | 'cdata'
    | 'rawText'
    /** A whole file of JavaScript, JSON or CSS. */
    | 'file';
  xml: boolean;
  /** The element whose start tag or raw text this is, if its name matters. */
  element: string;
  endTag: boolean;
  /** The written part of the tag's or attribute's name, in lower case. */
  name: string;
  /** Data has had a part in that name. */
  nameHasData: boolean;
  /** Ends the attribute's value; empty if it is unquoted. */
  quote: string;
  /** A script's `type`, once it has one. */
  type: string | undefined;
  readingType: boolean;
  /** How many `svg` and `math` elements are open, in which `/>` closes an element. */
  foreign: number;
  /** In a script: 1 after `<!--`, and 2 after a `<script` that follows it, where `</script>` does not end it. */
  hidden: number;
  /** The end of the raw text, if it is the start of a tag or comment that would change where that text ends. */
  angle: string;
  json: boolean;
  script: ScriptState | undefined;
  style: StyleState | undefined;
  url: UrlState | undefined;
  /** The page within `srcdoc`. */
  document: State | undefined;
}

export const TEXT: State = {
  in: 'text',
  xml: false,
  element: '',
  endTag: false,
  name: '',
  nameHasData: false,
  quote: '',
  type: undefined,
  readingType: false,
  foreign: 0,
  hidden: 0,
  angle: '',
  json: false,
  script: undefined,
  style: undefined,
  url: undefined,
  document: undefined,
};

/** Written out, as V8 copies an object this large several times as fast that way. */
export const copy = (state: State): State => ({
  in: state.in,
  xml: state.xml,
  element: state.element,
  endTag: state.endTag,
  name: state.name,
  nameHasData: state.nameHasData,
  quote: state.quote,
  type: state.type,
  readingType: state.readingType,
  foreign: state.foreign,
  hidden: state.hidden,
  angle: state.angle,
  json: state.json,
  script: state.script,
  style: state.style,
  url: state.url,
  document: state.document,
});

export function startOf(mode: Mode): State {
  if (mode === 'js' || mode === 'json') return { ...TEXT, in: 'file', json: mode === 'json', script: SCRIPT_START };
  if (mode === 'css') return { ...TEXT, in: 'file', style: STYLE_START };
  return mode === 'none' ? { ...TEXT, in: 'file' } : mode === 'xml' ? { ...TEXT, xml: true } : TEXT;
}

/** For a script whose type depends on the data: values that are safe in code are safe in any script. */
export const withAnyType = (state: State): State => ({ ...state, type: 'module', readingType: false });

export const isUnquoted = (state: State): boolean =>
  !state.xml && (state.in === 'beforeValue' || (state.in === 'value' && !state.quote));

/** What a reader would call the place. Branches may only end in places that are called the same. */
export function describe(state: State): string {
  const code = state.script ?? state.style;
  const language = state.style ? 'CSS' : state.json ? 'JSON' : 'a script';
  if (code && !isUnquoted(state)) {
    const literal = { code: '', line: '', block: 'a comment in ', comment: 'a comment in ', url: 'a url() in ' }[
      code.in as string
    ];
    return `${literal ?? (code.in.length > 1 ? 'a regular expression in ' : `a ${code.in} string in `)}${language}`;
  }
  if (state.in === 'text' || state.in === 'file' || state.in === 'cdata') return 'element content';
  if (state.in === 'rawText') return `a ${state.element} element`;
  if (state.in === 'comment' || state.in === 'declaration') return 'a comment';
  return state.in === 'value' && state.quote ? `an attribute in ${state.quote} quotes` : 'a tag';
}
