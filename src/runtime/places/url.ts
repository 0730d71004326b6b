import { escapeHtml, unescapeHtml } from '../entities.ts';
import { later } from '../gaps.ts';
import { refuse } from '../print.ts';
import type { Frame, Place } from '../types.ts';

/** `data:` is let through only for types that cannot run code. */
const UNSAFE =
  /^(javascript:|vbscript:|data:(?! *(image\/(a?png|p?jpe?g|gif|webp|avif|bmp|tiff|jxl|hei[cf]|x-icon|vnd\.microsoft\.icon)|(audio\/|video\/|font\/|application\/(x-)?font-)[\w.-]+) *[;,]))/i;

/** What an unsafe URL may start with. An entity, or a token's control character, can stand for anything. */
const SUSPECT = /^(?:[jvd][^\0- :&]*)?[\0- :&]/i;

/** Lets a URL that the author wrote, or passed through `raw`, through the check of its attribute. */
export function trustUrl(text: string, frame: Frame): string {
  frame.trustedURL = text;
  return text;
}

/** Any part of a URL but a query value. */
export const url: Place = { text: escapeHtml, raw: trustUrl, itemwise: true };

/** After `name=` in a query string. */
export const queryValue: Place = {
  text(text) {
    if (!/[^\w.-]/.test(text)) return text;
    const encoded = encodeURIComponent(text.toWellFormed());
    return encoded.includes("'") ? encoded.replaceAll("'", '%27') : encoded;
  },
  itemwise: true,
};

const asBrowsersRead = (text: string): string => unescapeHtml(text).replace(/^[\0- ]+|[\t\n\r]/g, '');

const isUnsafe = (read: string): boolean => UNSAFE.test(read);

const hasUnsafe = (read: string): boolean => read.split(/(?<=[ ,;])(?=[jvd])/i).some(isUnsafe);

const judge = (text: string, frame: Frame, refuses: typeof isUnsafe): string =>
  later(text, frame, (done) =>
    done !== frame.trustedURL && refuses(asBrowsersRead(done))
      ? refuse(unescapeHtml(done), 'a URL', frame, 'about:invalid')
      : done,
  );

/** Checks the whole, escaped value of a URL attribute. */
export const checkUrl = (text: string, frame: Frame): string =>
  SUSPECT.test(text) ? judge(text, frame, isUnsafe) : text;

/** Checks an attribute that holds several URLs, such as `srcset`. */
export const checkUrls = (text: string, frame: Frame): string => judge(text, frame, hasUnsafe);

/** A URL that is checked by itself, where its attribute cannot be. */
export const wholeUrl: Place = { text: (text, frame) => checkUrl(escapeHtml(text), frame) };
