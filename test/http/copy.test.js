import { expect, test } from 'vitest';
import { lifetimeOf } from '../../src/cachiers/http/copy.ts';

const NOW = Date.UTC(2030, 0, 1);
const at = (seconds) => new Date(NOW + seconds * 1000).toUTCString();
const secondsLeft = (time) => (time === Number.MAX_SAFE_INTEGER ? Infinity : Math.max(0, time - NOW) / 1000);
const control = (value, more) => ({ 'cache-control': value, ...more });

// Seconds for which it is fresh, usable while revalidating, and usable when the origin is down.
test.each([
  [{}, 60, 60, Infinity],
  [control('public'), 60, 60, Infinity],
  [control('public, MAX-AGE="10"'), 10, 10, Infinity],
  [control('s-maxage=500, max-age=10', { age: '4' }), 6, 6, Infinity],
  [control('max-age=10', { age: '40' }), 0, 0, Infinity],
  [control('max-age=soon'), 0, 0, Infinity],
  [control('max-age=-5'), 0, 0, Infinity],
  [control('max-age=10', { expires: at(99) }), 10, 10, Infinity],
  [{ expires: at(1030), date: at(1000) }, 30, 30, Infinity],
  [{ expires: '0' }, 0, 0, Infinity],
  [{ expires: 'never' }, 0, 0, Infinity],
  [control('max-age=10, no-cache, stale-while-revalidate=5'), 0, 0, Infinity],
  [control('max-age=10,stale-while-revalidate=5,stale-if-error=20'), 10, 15, 30],
  [control('max-age=10, stale-while-revalidate=5', { age: '12' }), 0, 3, Infinity],
  [control('max-age=10, must-revalidate, stale-while-revalidate=5, stale-if-error=20'), 10, 10, 10],
  [control('no-store, max-age=10'), 0, 0, 0],
])('%j', (headers, ...expected) => {
  const copy = JSON.parse(JSON.stringify(lifetimeOf(new Headers(headers), NOW, 60_000)));
  expect([copy.freshUntil, copy.usableWhileRevalidatingUntil, copy.usableOnErrorUntil].map(secondsLeft)).toEqual(
    expected,
  );
  expect(copy.noStore).toBe(/no-store/.test(headers['cache-control']));
});

test('a 304 replaces the headers that it has, and keeps the others', () => {
  const first = lifetimeOf(new Headers(control('max-age=10', { etag: '"a"', age: '9' })), NOW - 5000, 0);
  expect(lifetimeOf(new Headers(), NOW, 0, first)).toMatchObject({
    freshUntil: NOW + 10_000,
    headers: { etag: '"a"' },
  });
  expect(lifetimeOf(new Headers(control('no-cache')), NOW, 0, first).freshUntil).toBe(0);
});
