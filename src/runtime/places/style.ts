import { capture, type Markup, nothing } from '../markup.ts';
import { print, refuse } from '../print.ts';
import type { Data, Eventually, Frame, Place } from '../types.ts';

const STRING = /"[^"\n\r\f]*"|'[^'\n\r\f]*'/g;
const LOADS = 'url( src( image( image-set( expression( ';

function isOrdinary(text: string): boolean {
  if (!/[^\w #%,.-]|url$/i.test(text)) return true;
  if (/[<\\&]/.test(text)) return false;
  const bare = text.replace(STRING, '_').toLowerCase();
  if (/["';{}@]|\/\*|^\*\/|\/$|(url|src|image|image-set|expression)\s*\(|url$/.test(bare)) return false;
  // A value that starts with the end of such a name could complete what the one before it began.
  // A media feature, such as `(min-width: 40em)`, cannot be what they take.
  const opening = /^[\w-]*\((?!m(in|ax)-[\w-]+:|[\w-]+: +\w)/.exec(bare)?.[0];
  if (opening && LOADS.includes(`${opening} `)) return false;
  const open: string[] = [];
  for (const bracket of bare.match(/[()[\]]/g) ?? []) {
    if (bracket === '(' || bracket === '[') open.push(bracket === '(' ? ')' : ']');
    else if (open.pop() !== bracket) return false;
  }
  return !open.length;
}

const styleValue = (text: string, frame: Frame): string =>
  isOrdinary(text) ? text : refuse(text, 'a CSS value', frame);

const hexEscape = (character: string): string => `\\${character.charCodeAt(0).toString(16)} `;

/** A style sheet, outside its strings. */
export const style: Place = { text: styleValue, accepts: (kind) => kind === 'css' || kind === 'style' };

/** A string or `url()` in CSS. */
export const styleString: Place = {
  text: (text) => text.replace(/[^\w#%+,./:=?@~\u0080-\uffff-]/g, hexEscape),
  itemwise: true,
};

/** A comment, or a string right after a written `<`, where a slash or a letter could end something. */
export const styleComment: Place = {
  text: (text, frame) => styleString.text(text, frame).replace(/^[\w/]/, hexEscape),
};

export function styleMap(frame: Frame, styles: Data | undefined): Eventually<Markup> {
  const declarations = Object.entries(styles ?? {})
    .filter(([, value]) => value != null && value !== '' && value !== false && value !== nothing)
    .map(([key, value]) => {
      const name = key.startsWith('--') ? key : key.replace(/^(?=webkit|ms[A-Z])|(?=[A-Z])/g, '-').toLowerCase();
      return `${/^[\w-]+$/.test(name) ? name : refuse(key, 'a CSS property', frame)}: ${print(value, frame, style)}`;
    });
  return capture(frame, declarations.join('; '), () => 'style');
}
