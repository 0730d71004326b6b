// What generated code calls. Precompiled modules import these by name, so a bundler keeps only those in use.
export {
  called,
  choose,
  classMap,
  exportVar,
  get,
  ifDefined,
  importVars,
  join,
  lazy,
  lazySource,
  log,
  range,
  raw,
  rawIn,
  repeat,
  safe,
  set,
  when,
  withLazy,
} from './directives.ts';
export { ejsAssigned, ejsData, ejsEscaped, ejsHolder, ejsScope, ejsText } from './ejs.ts';
export { ejsInclude, ejsNames, ejsNeeding } from './ejs-include.ts';
export { TemplateError } from './errors.ts';
export { ejsFilter } from './filters.ts';
export { guarded, isThenable, resolve, settle, waiting } from './gaps.ts';
export {
  asValue,
  include,
  includeGiven,
  includeTagged,
  includeThen,
  includeWith,
  named,
  parseTagged,
  site,
} from './include.ts';
export { block, decidedSlot, layout, openLevel, slot, slotValue } from './layout.ts';
export { compact, cut, each, joined, listOf, mappable } from './loops.ts';
export { capture, nothing } from './markup.ts';
export {
  afterLoneAngle,
  afterTextAngle,
  attribute,
  beforeCommentEnd,
  escOrAbsent,
  inAttribute,
  inName,
  optional,
  orAbsent,
  xmlContent,
} from './places/html.ts';
export {
  afterAngle,
  backticked,
  doubleQuoted,
  encodedJson,
  encodedScript,
  json,
  keepingEntities,
  regex,
  regexClass,
  script,
  singleQuoted,
} from './places/script.ts';
export { style, styleComment, styleMap, styleString } from './places/style.ts';
export { checkUrl, checkUrls, queryValue, trustUrl, url, wholeUrl } from './places/url.ts';
export { content, esc, plain, print } from './print.ts';
export { callable, holder, lookup } from './scope.ts';
export { stepwise } from './stepwise.ts';
export { task } from './task.ts';
