const ATTRIBUTES = /(?:=\s*"[^"]*"?|=\s*'[^']*'?|[^>])*>?/.source;
const KEPT = 'pre|textarea|script|style|xmp';

// Each part may end with the text, so that one which is never closed is read only once.
const PARTS = new RegExp(
  `(<!--[^]*?(?:-->|$))|<!\\[CDATA\\[[^]*?(?:]]>|$)|<(${KEPT})(?=[\\s/>])[^]*?(?:</\\2\\s*>|$)|(</?[a-z]${ATTRIBUTES})`,
  'gi',
);

/** Not `\s`, which has the no-break space. */
const collapse = (text: string): string => text.replace(/[ \t\n\r\f]+/g, ' ');

const collapseTag = (tag: string): string =>
  tag.replace(/(=\s*(?:"[^"]*"|'[^']*'))|[ \t\n\r\f]+/g, (_, quoted?: string) => quoted ?? ' ');

/**
 * Drops comments, and turns each run of white space into one space. Only a style sheet knows where none is needed.
 * A comment stays if it is conditional, or has `stem` and so a hole in it.
 */
export function collapseHtml(html: string, stem: string): string {
  let result = '';
  let text = '';
  let copied = 0;
  for (const { 0: part, 1: comment, 3: tag, index } of html.matchAll(PARTS)) {
    text += html.slice(copied, index);
    copied = index + part.length;
    if (comment?.endsWith('-->') && !/^<!--\s*(\[if|<!\[endif|[!#>])/.test(comment) && !comment.includes(stem))
      continue;
    result += collapse(text) + (tag ? collapseTag(tag) : part);
    text = '';
  }
  return result + collapse(text + html.slice(copied));
}
