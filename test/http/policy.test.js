import { expect, test } from 'vitest';
import { checkURL, joinURL } from '../../src/cachiers/http/policy.ts';
import { TemplateOpts } from '../../src/options/index.ts';

const options = new TemplateOpts({ partialsURL: 'https://cdn.test/views', allowedURLs: ['https://shared.test/'] });

test.each([
  'https://cdn.test/views/nav.html',
  'https://CDN.test:443/views/a/../b..html?x=../..',
  'https://shared.test/anything',
])('%s is allowed', (url) => {
  expect(() => checkURL(url, options, false)).not.toThrow();
});

test.each([
  'https://cdn.test/views-old/nav.html',
  'https://cdn.test/views/../secret',
  'https://cdn.test/views/%2e%2e/secret',
  'https://cdn.test/views/..%2Fsecret',
  'https://cdn.test/views/a%5c..%5c..%5csecret',
  'https://cdn.test/views/..;/secret',
  'https://cdn.test:8443/views/nav.html',
  'http://cdn.test/views/nav.html',
  'https://cdn.test.other.test/views/nav.html',
  'https://cdn.test@other.test/views/nav.html',
  'data:text/html,hello',
])('%s is forbidden unless it is trusted', (url) => {
  expect(() => checkURL(url, options, false)).toThrow(expect.objectContaining({ code: 'FORBIDDEN' }));
  expect(() => checkURL(url, options, true)).not.toThrow();
});

test.each([
  ['https://cdn.test', 'nav.html', '', 'https://cdn.test/nav.html'],
  ['https://cdn.test/v1/', 'shop/row.html', '?page=2', 'https://cdn.test/v1/shop/row.html?page=2'],
  ['https://cdn.test/v1?sig=a#top', 'a.html', '?b=#', 'https://cdn.test/v1/a.html?sig=a&b=%23'],
  ['https://cdn.test/v1', '50% é#\n.html', '', 'https://cdn.test/v1/50%25%20%C3%A9%23%0A.html'],
  ['https://me:secret@cdn.test/v1', 'http:/other.test/a', '', 'https://cdn.test/v1/http:/other.test/a'],
])('joins %s and %j', (base, path, query, expected) => {
  expect(joinURL(base, path, query)).toBe(expected);
});

test('a relative base is refused where there is no page', () => {
  expect(() => joinURL('/views', 'a.html', '')).toThrow(expect.objectContaining({ code: 'OPTION' }));
});
