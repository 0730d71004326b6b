/** Where written CSS has got to. */
export interface StyleState {
  /** `url` is an unquoted `url(…)`. */
  in: 'code' | '"' | "'" | 'url' | 'comment';
  /** The text ends in a backslash that has yet to escape something. */
  escaping: boolean;
}

export const STYLE_START: StyleState = { in: 'code', escaping: false };

const STOPS: Record<StyleState['in'], RegExp> = {
  code: /\\[\s\S]?|["']|\/\*|\burl\(/gi,
  '"': /\\(?:\r\n|[\s\S])?|["\n\r\f]/g,
  "'": /\\(?:\r\n|[\s\S])?|['\n\r\f]/g,
  url: /\\[\s\S]?|["')]/g,
  comment: /\*\//g,
};

/** Follows written CSS. */
export function scanStyle(from: StyleState, text: string): StyleState {
  if (!text) return from;
  const state = { ...from, escaping: false };
  for (let at = from.escaping ? 1 : 0; ; ) {
    const pattern = STOPS[state.in];
    pattern.lastIndex = at;
    const stop = pattern.exec(text)?.[0];
    if (!stop) return state;
    at = pattern.lastIndex;
    if (stop[0] === '\\') state.escaping = stop.length === 1;
    else if ((stop === '"' || stop === "'") && state.in !== stop) state.in = stop;
    else if (state.in === 'code') state.in = stop === '/*' ? 'comment' : 'url';
    else state.in = 'code';
  }
}
