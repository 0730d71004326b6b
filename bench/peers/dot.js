import doT from 'dot';
import { javaScriptBetween } from './notation.js';

export const syntax = {
  ...javaScriptBetween('{{', '}}'),
  escaped: ({ code }) => `{{! ${code} }}`,
  raw: ({ code }) => `{{= ${code} }}`,
  // doT's partials are pasted in when compiling, so their data is a variable of a block.
  include: ({ name, code }) =>
    code ? `{{ { const given = ${code}; { const it = given; }}{{#def.${name}}}{{ } } }}` : `{{#def.${name}}}`,
};

export function create({ partials }) {
  // By default doT leaves whatever looks like an entity unescaped, which is both wrong and slower.
  const settings = { ...doT.templateSettings, strip: false, doNotSkipEncoded: true };
  return (source) => doT.template(source, settings, Object.fromEntries(partials));
}
