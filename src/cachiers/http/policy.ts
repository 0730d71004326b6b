import type { TemplateOpts } from '../../options/index.ts';
import { fail } from '../../runtime/errors.ts';

/** Dot segments that a URL parser leaves alone, but a server may resolve. */
const HIDDEN_TRAVERSAL = /(\/|%2f|%5c)(\.|%2e){2}(\/|%2f|%5c|;|$)|%00/i;

/** Parses a URL, which in a browser may be relative to the page. */
export function parseURL(url: string, code: 'OPTION' | 'FORBIDDEN' = 'OPTION'): URL {
  try {
    return new URL(url, globalThis.document?.baseURI ?? globalThis.location?.href);
  } catch {
    return fail(code, `${JSON.stringify(url)} is not a URL. Write it in full, as in https://example.com/views.`);
  }
}

/** A URL without its user name and password, which belong in no error, log or store. */
export function withoutCredentials(url: URL): string {
  return Object.assign(new URL(url), { username: '', password: '' }).href;
}

/** The base URLs and `allowedURLs` that a URL lies under. */
export const basesOf = (url: URL, options: TemplateOpts): URL[] =>
  [options.partialsURL, options.templateURL, options.contextURL, ...options.allowedURLs]
    .filter(Boolean)
    .map((base) => parseURL(base))
    .filter(
      (base) =>
        base.host &&
        base.host === url.host &&
        base.protocol === url.protocol &&
        `${url.pathname}/`.startsWith(base.pathname.replace(/\/?$/, '/')) &&
        !HIDDEN_TRAVERSAL.test(url.pathname),
    );

/** Throws `FORBIDDEN` unless the URL is under a base, or `trusted`: passed as a `URL` object, or written literally. */
export function checkURL(url: string, options: TemplateOpts, trusted: boolean): void {
  const parsed = parseURL(url, 'FORBIDDEN');
  if (trusted || basesOf(parsed, options).length) return;
  fail(
    'FORBIDDEN',
    `${withoutCredentials(parsed)} is not under a base URL. If you trust it with running code, add it to "allowedURLs".`,
  );
}

/** The URL of a normalised path below a base. A query of the base's own comes before `query`. */
export function joinURL(base: string, path: string, query: string): string {
  const url = parseURL(base);
  // The setters encode the rest, but would drop white space and take `%` for an escape.
  url.pathname = url.pathname.replace(/\/?$/, '/') + path.replace(/[%\s\\]/g, encodeURIComponent);
  url.search = [url.search.slice(1), query.replace(/^\?/, '')].filter(Boolean).join('&');
  url.hash = '';
  return withoutCredentials(url);
}
