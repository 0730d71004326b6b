/** Where a written URL has got to. */
export interface UrlState {
  /**
   * `scheme`: what follows could still make it one that runs code. `script`: the author wrote such a scheme.
   * `assigned`: right after `name=` in a query. `value`: further into that value.
   */
  in: 'scheme' | 'script' | 'path' | 'query' | 'assigned' | 'value';
  /** The text so far, while in `scheme`. */
  start: string;
  /** The attribute holds several URLs. */
  isList: boolean;
}

export const urlStart = (isList: boolean): UrlState => ({ in: 'scheme', start: '', isList });

/** Stands in `start` for data that no check of the whole attribute covers. */
export const UNCHECKED = '*';

function schemeState(start: string): UrlState['in'] {
  if (/^(java|vb)script:/.test(start)) return 'script';
  if (start.startsWith(UNCHECKED)) return /[/?#]/.test(start) ? 'path' : 'scheme';
  if (!start.startsWith('data:')) {
    return ['javascript:', 'vbscript:', 'data:'].some((scheme) => scheme.startsWith(start)) ? 'scheme' : 'path';
  }
  // A written type is the author's choice, unless it is one in which data would run as code.
  return /^data:(?![^,;]*(html|xml|script))[^,;]*[,;]/.test(start) ? 'path' : 'scheme';
}

/** Follows the written part of a URL, its entities decoded. */
export function scanUrl(from: UrlState, text: string): UrlState {
  const state = { ...from };
  if (state.in === 'scheme') {
    const start = (state.start + text)
      .replace(/^[\0- ]+|[\t\n\r]/g, '')
      .toLowerCase()
      .slice(0, 100);
    state.in = schemeState(start);
    state.start = state.in === 'scheme' ? start : '';
  }
  if (state.in === 'scheme' || state.in === 'script') return state;
  for (const mark of text.match(/[?&=#\s]|[^?&=#\s]+/g) ?? []) {
    if (mark === '#' || (state.isList && !mark.trim())) state.in = 'path';
    else if (mark === '&' || (mark === '?' && state.in === 'path')) state.in = 'query';
    else if (mark === '=' && state.in === 'query') state.in = 'assigned';
    else if (state.in === 'assigned') state.in = 'value';
  }
  return state;
}
