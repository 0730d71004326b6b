import ejs from 'ejs';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { forms } from '../support/forms.js';
import { mapStore } from '../support/map-store.js';
import { makeSite } from '../support/site.js';
import { data, pages, partials } from './ejs-pages.js';

const options = { syntax: 'ejs' };

afterAll(() => {
  for (const leaked of ['idx', 'key', 'counted', 'fromPartial']) delete globalThis[leaked];
});

describe.each(Object.entries(pages))('%s', (_, template) => {
  test('gives the page of the ejs package', async () => {
    const site = makeSite({ ...partials, 'page.ejs': template });
    const engine = site.engine({ templatePath: '.', partialsPath: '.' });
    const distant = new Engine({ store: mapStore({ ...partials, 'page.ejs': template }) });
    const results = {
      files: engine.renderSync('page.ejs', data()),
      isolated: await engine.render('page.ejs', data(), { isolate: true }),
      cold: await distant.render('page.ejs', data()),
      warm: await distant.render('page.ejs', data()),
    };
    await distant.clearCache();
    results.streamed = await new Response(distant.stream('page.ejs', data())).text();
    for (const [name, form] of Object.entries(forms))
      results[name] = await (await form({ template, partials, options }))(data());
    // An isolated template has no process.
    if (template.includes('process')) delete results.isolated;

    const expected = await ejs.renderFile(site.path('page.ejs'), data());
    expect(results).toEqual(Object.fromEntries(Object.keys(results).map((name) => [name, expected])));
  });
});

test('any mix of tags, trimming and control flow gives the page of the ejs package', () => {
  const text = fc
    .array(fc.constantFrom(...'a<>-_=#"\'`\\$ \t\n\r', '\r\n', '${n}', '  ', ' % ', '<%% x %>', '.%%>'), {
      maxLength: 5,
    })
    .map((parts) => parts.join(''));
  const close = fc.constantFrom('%>', '-%>', '_%>');
  const code = (source) => fc.tuple(fc.constantFrom('<%', '<%_'), close).map(([a, z]) => `${a} ${source} ${z}`);
  const joined = (...parts) => fc.tuple(...parts).map((all) => all.join(''));
  const value = fc.constantFrom('title', 'n', 'nil', 'items', 'n++', 'locals.n', 'v', 'typeof x', 'n // c', 'say(n);');
  const { body } = fc.letrec((tie) => ({
    body: fc.array(tie('part'), { maxLength: 5 }).map((parts) => parts.join('')),
    part: fc.oneof(
      { maxDepth: 3 },
      text,
      fc.tuple(fc.constantFrom(...'=-#'), value, close).map(([kind, source, z]) => `<%${kind} ${source} ${z}`),
      ...['var v = n', 'title = title + n', 'locals.n = 1', 'say(title)'].map(code),
      joined(code('if (n % 2) {'), tie('body'), code('} else {'), tie('body'), code('}')),
      joined(code('for (const x of items) {'), tie('body'), code('}')),
      joined(code('items.forEach(function (x) {'), tie('body'), code('})')),
      joined(code('try {'), tie('body'), code('nil.x } catch (error) {'), tie('body'), code('}')),
    ),
  }));
  const engine = new Engine(options);
  const property = fc.property(body, (middle) => {
    const source = `<% var v; function say(what) { %>[<%= what %>]<% return what } %>${middle}`;
    expect(engine.compileSync(source)(data())).toBe(ejs.render(source, data()));
  });
  fc.assert(property, { seed: 7, numRuns: 1500 });
});
