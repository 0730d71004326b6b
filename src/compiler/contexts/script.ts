/** Where written JavaScript has got to. */
export interface ScriptState {
  in: 'code' | '"' | "'" | '`' | 'regex' | 'class' | 'line' | 'block';
  /** What the last token says of the next: a slash is a division only after a `value` or a `dot`. */
  after: 'statement' | 'operator' | 'control' | 'dot' | 'value';
  /** Open brackets: `(`, `c` for the head of an `if` or a loop, `{`, `o` for an object, `$` for a substitution. */
  open: string;
  /** The text ends in a backslash that has yet to escape something. */
  escaping: boolean;
}

export const SCRIPT_START: ScriptState = { in: 'code', after: 'statement', open: '', escaping: false };

const TOKEN = /\s+|[\p{ID_Continue}$#\\]+|\/[/*]|<!--|=>|\+\+|--|\.\.\.|[\s\S]/uy;
const WORD = /^[\p{ID_Continue}$#\\]/u;
const BEFORE_VALUE = /^(return|typeof|instanceof|in|of|new|delete|void|throw|case|yield|await|default|extends)$/;
const DEPTH_LIMIT = 200;

/** For each kind of literal or comment, the next thing that matters in it. */
const STOPS: Record<Exclude<ScriptState['in'], 'code'>, RegExp> = {
  '"': /\\(?:\r\n|[\s\S])?|["\n\r]/g,
  "'": /\\(?:\r\n|[\s\S])?|['\n\r]/g,
  '`': /\\[\s\S]?|`|\$\{/g,
  regex: /\\.?|[/[\n\r]/g,
  class: /\\.?|[\]\n\r]/g,
  line: /[\n\r\u2028\u2029]/g,
  block: /\*\//g,
};

function push(state: ScriptState, bracket: string, after: ScriptState['after']): void {
  state.open = (state.open + bracket).slice(-DEPTH_LIMIT);
  state.after = after;
}

function pop(state: ScriptState): string {
  const bracket = state.open.slice(-1);
  state.open = state.open.slice(0, -1);
  return bracket;
}

function afterWord(word: string, { after }: ScriptState): ScriptState['after'] {
  if (after === 'dot') return 'value';
  if (/^(if|while|for|with)$/.test(word) || (word === 'await' && after === 'control')) return 'control';
  if (word === 'else' || word === 'do') return 'statement';
  return BEFORE_VALUE.test(word) ? 'operator' : 'value';
}

function readToken(state: ScriptState, token: string): void {
  if (token === '"' || token === "'" || token === '`') state.in = token;
  else if (token === '//' || token === '<!--') state.in = 'line';
  else if (token === '/*') state.in = 'block';
  else if (token === '/' && state.after !== 'value' && state.after !== 'dot') state.in = 'regex';
  else if (token === '(') push(state, state.after === 'control' ? 'c' : '(', 'operator');
  else if (token === ')') state.after = pop(state) === 'c' ? 'statement' : 'value';
  else if (token === '{') push(state, state.after === 'operator' ? 'o' : '{', 'statement');
  else if (token === '}') {
    const bracket = pop(state);
    if (bracket === '$') state.in = '`';
    state.after = bracket === 'o' ? 'value' : 'statement';
  } else if (token === ';' || token === '=>') state.after = 'statement';
  else if (token === ']') state.after = 'value';
  else if (token === '.') state.after = 'dot';
  else if (WORD.test(token)) state.after = afterWord(token, state);
  else if (token.trim() && token !== '++' && token !== '--') state.after = 'operator';
}

function readStop(state: ScriptState, stop: string): void {
  if (stop[0] === '\\') state.escaping = stop.length === 1;
  else if (stop === '[') state.in = 'class';
  else if (stop === ']') state.in = 'regex';
  else {
    if (stop === '${') push(state, '$', 'operator');
    else if (state.in !== 'line' && state.in !== 'block') state.after = 'value';
    state.in = 'code';
  }
}

/** Follows written JavaScript or JSON. */
export function scanScript(from: ScriptState, text: string): ScriptState {
  if (!text) return from;
  const state = { ...from, escaping: false };
  for (let at = from.escaping ? 1 : 0; at < text.length; ) {
    const pattern = state.in === 'code' ? TOKEN : STOPS[state.in];
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (!match) break;
    at = pattern.lastIndex;
    state.escaping = false;
    if (state.in === 'code') readToken(state, match[0]);
    else readStop(state, match[0]);
  }
  return state;
}
