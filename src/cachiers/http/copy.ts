/** A fetched template or context, as plain JSON. Times are milliseconds since 1970. */
export interface Copy {
  url: string;
  content: string;
  freshUntil: number;
  usableWhileRevalidatingUntil: number;
  /** Until when it may stand in for an origin that is down. */
  usableOnErrorUntil: number;
  /** It must not be kept beyond the render that asked for it. */
  noStore: boolean;
  /** The headers that a 304 may leave out. */
  headers: Record<string, string>;
  /** The digest that its bytes matched, then that of its text, where decoding made them differ. */
  verified?: string;
}

type Lifetime = Omit<Copy, 'url' | 'content'>;

/** Any header's value, by its name. */
export type ReplyHeaders = Pick<Headers, 'get'>;

/** How long an answer may be used, by RFC 9111 for a private cache. `renewed` is the copy that a 304 confirms. */
export function lifetimeOf(answer: ReplyHeaders, askedAt: number, maxAge: number, renewed?: Copy): Lifetime {
  const headers = { ...renewed?.headers };
  for (const name of ['cache-control', 'expires', 'etag', 'last-modified']) {
    const value = answer.get(name);
    if (value !== null) headers[name] = value;
  }
  /** A directive's time in milliseconds; 0 if it has no valid one. */
  const directive = (name: string): number | undefined => {
    const found = new RegExp(`(?:^|,)\\s*${name}(?:="?(\\d{1,10})|[=,\\s]|$)`, 'i').exec(
      headers['cache-control'] ?? '',
    );
    return found ? +(found[1] ?? 0) * 1000 : undefined;
  };
  const noStore = directive('no-store') === 0;
  const noCache = noStore || directive('no-cache') === 0;
  const neverStale = noStore || directive('must-revalidate') === 0;

  // `Date` is only compared with `Expires`, so that a wrong clock at either end does no harm.
  const date = Date.parse(answer.get('date') ?? '') || askedAt;
  const declared = directive('max-age') ?? ('expires' in headers ? Date.parse(headers.expires) - date || 0 : undefined);
  const age = +(/^\d{1,10}/.exec(answer.get('age') ?? '') ?? 0) * 1000;
  const expiry = askedAt + (noCache ? 0 : declared === undefined ? maxAge : declared - age);
  // JSON has no Infinity.
  const after = (time = Infinity): number => Math.min(expiry + time, Number.MAX_SAFE_INTEGER);
  const freshUntil = expiry > askedAt ? after(0) : 0;
  const whileRevalidating = !noCache && !neverStale && directive('stale-while-revalidate');
  return {
    freshUntil,
    usableWhileRevalidatingUntil: whileRevalidating ? after(whileRevalidating) : freshUntil,
    usableOnErrorUntil: neverStale ? freshUntil : after(directive('stale-if-error')),
    noStore,
    headers,
  };
}
