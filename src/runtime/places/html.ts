import { escapeHtml } from '../entities.ts';
import { defer, isThenable, later } from '../gaps.ts';
import { nothing } from '../markup.ts';
import { print, refuse } from '../print.ts';
import type { Frame, Place } from '../types.ts';

/** Elements whose content is not read as tags. */
export const RAW_TEXT_ELEMENTS = [
  'script',
  'style',
  'textarea',
  'title',
  'xmp',
  'iframe',
  'noembed',
  'noframes',
  'plaintext',
];
export const URL_ATTRIBUTES = [
  'href',
  'src',
  'srcset',
  'imagesrcset',
  'action',
  'formaction',
  'poster',
  'cite',
  'background',
  'longdesc',
  'manifest',
  'ping',
  'codebase',
];
export const OTHER_SPECIAL_ATTRIBUTES = ['style', 'srcdoc', 'data'];

/** A quoted attribute, `title`, `textarea` or a comment. Markup keeps its entities there, and cannot end it. */
export const attribute: Place = {
  text: escapeHtml,
  markup: (text) => text.replace(/["'<>]/g, escapeHtml),
  itemwise: true,
};

/** Element content in XML. */
export const xmlContent: Place = {
  text: escapeHtml,
  markup: escapeHtml,
  accepts: (kind) => kind === 'xml' || kind === 'markup',
  itemwise: true,
};

/** A place within an attribute's value, such as code in `onclick`, which is escaped for both. */
export function inAttribute(place: Place): Place {
  const both = <T>(inner?: (value: T, frame: Frame) => string) =>
    inner && ((value: T, frame: Frame): string => later(inner(value, frame), frame, escapeHtml));
  return {
    ...place,
    text: both(place.text) as Place['text'],
    value: both(place.value),
    markup: both(place.markup),
    outer: (text) => escapeHtml(place.outer?.(text) ?? text),
  };
}

/** What is known, when compiling, of the name that a hole is part of. */
export interface NameAround {
  isTag: boolean;
  /** The written parts of the name on either side. */
  before: string;
  after: string;
  /** An empty name would change the shape of the page. */
  required: boolean;
  /** Data has already had a part in this name. */
  continued: boolean;
}

function needsOtherEscaping(text: string, { isTag, before, after, continued }: NameAround): boolean {
  const ending = (text + after).toLowerCase();
  const name = before + ending;
  if (!isTag && (continued ? /^o?n/ : /^on/).test(name)) return true;
  const local = (isTag ? name : name.replace(/.*:/, '')) || name;
  return (isTag ? RAW_TEXT_ELEMENTS : [...URL_ATTRIBUTES, ...OTHER_SPECIAL_ATTRIBUTES]).some(
    (special) => special === local || (continued && !before.includes('-') && special.endsWith(ending)),
  );
}

/** Part of a tag's or attribute's name. */
export const inName = (around: NameAround): Place => ({
  text(text, frame) {
    const fits = text ? /^[\p{L}\d_:-]+$/u.test(text) && !needsOtherEscaping(text, around) : !around.required;
    return fits ? text : refuse(text, `the name of ${around.isTag ? 'a tag' : 'an attribute'}`, frame);
  },
});

/** Right after a written `<` in an element that only its own end tag can end. */
export const afterTextAngle: Place = {
  text: (text) => escapeHtml(text).replace(/^\//, '&#47;').replace(/^!/, '&#33;'),
};

/** After a `<` that only some branches print, which the value must not make into a tag. */
export const afterLoneAngle: Place = {
  text: (text) => escapeHtml(text).replace(/^[a-z/!?]/i, (first) => `&#${first.charCodeAt(0)};`) || '<!---->',
};

/** In a comment, right before a written `>`, which the value must not make into its end. */
export const beforeCommentEnd: Place = {
  text: (text) => escapeHtml(text).replace(/[-!]$/, (last) => `&#${last.charCodeAt(0)};`),
};

/** What a hole prints for `nothing` when it is an attribute's whole value. Escaping never lets a quote through. */
const ABSENT = '"\'absent';

/** Prints an attribute's whole value, so that `nothing` can be told from an empty one. */
export const orAbsent = (value: unknown, frame: Frame, place: Place): string =>
  value === nothing
    ? ABSENT
    : isThenable(value)
      ? defer(frame, value, (settled) => orAbsent(settled, frame, place))
      : print(value, frame, place);

/** `esc` for an attribute's whole value. */
export const escOrAbsent = (value: unknown, frame: Frame, place: Place): string =>
  typeof value === 'string'
    ? escapeHtml(value)
    : typeof value === 'number'
      ? `${value}`
      : orAbsent(value, frame, place);

/**
 * Prints an attribute with the text around it, or that text alone if the value is absent.
 * The attribute takes the last `opening` characters of `before`, and the first of `after`.
 */
export const optional = (frame: Frame, before: string, value: string, after: string, opening: number): string =>
  value === ABSENT || frame.render.mark !== undefined
    ? optionalLater(frame, before, value, after, opening)
    : before + value + after;

const optionalLater = (frame: Frame, before: string, value: string, after: string, opening: number): string =>
  before.slice(0, -opening) +
  later(value, frame, (done) => (done === ABSENT ? '' : before.slice(-opening) + done + after[0])) +
  after.slice(1);
