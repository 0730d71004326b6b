import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { beautifyHtml, beautifyJs, minifyHtml, minifyJs } from '../../src/integrations/format/index.ts';
import { revive } from '../support/forms.js';
import { mapStore } from '../support/map-store.js';
import { makeSite } from '../support/site.js';

const HOLES = [
  '${ it.a }',
  '${ "  two   spaces  " }',
  '${ [1, 2].map(n => `<i  title="${ n }">\n\n  ${ `${n}  ` }</i>`) }',
  '${ 1<2 && 3>2 ? "}" : \'"\' }',
  '${ verbatim`  ${ not  code  } ` }',
  '\\${ a }',
  '\\\\${ it.a }',
];
const KEPT = ['<pre>\n  a  <b>b</b>\n\n\n ${ it.a }  <!-- c -->\n</pre>', '<textarea>  a\n\n   b </textarea>'];
const words = (text) => text.replace(/\s+/g, '');

describe.each(Object.entries({ beautifyHtml, minifyHtml }))('%s', (_, formatter) => {
  test.each(HOLES)('leaves %s as it is, wherever it stands', async (hole) => {
    const source = `<div  title="${hole}"><p>${hole}   x</p><script>f( "${hole}" )</script><style>a{top:${hole}}</style></div>`;
    const formatted = await formatter(source);
    expect(formatted).not.toBe(source);
    expect(formatted.split(hole)).toHaveLength(5);
    expect(words(formatted)).toBe(words(source));
  });

  test('leaves pre and textarea as they are', async () => {
    const kept = [...KEPT, '<PRE${ it.more }>  a\n   b</PRE>'];
    const formatted = await formatter(`<div  >${kept.join('<p>')}</div>`, { content_unformatted: ['code'] });
    expect(formatted).toMatch(/^<div ?>/);
    for (const part of kept) expect(formatted).toContain(part);
  });

  test.each([
    ['page.html', { openDelimiter: '{{', closeDelimiter: '}}' }, '{{ "a  b" }}${ x'],
    ['page.ejs', {}, '<% if (1 < 2) { -%>\n<%= "a  b" %>\n  <%_ } _%>\n${ x'],
    ['page.html', { syntax: 'ejs', openDelimiter: '[[', closeDelimiter: ']]' }, '[[= "a  b" ]]${ x'],
    ['page.lit', {}, '$(1 < 2?){${ "a  b" }}\\${ x'],
  ])('learns from the engine how the holes of %s are written', async (name, options, middle) => {
    const store = mapStore({ [name]: `<div   id="a"><p>${middle}</p></div>` });
    const text = await new Engine({ ...options, store }, formatter).render(name, {});
    expect(text).toMatch(/^<div id="a">\s*<p>a {2}b\s*\$\{ x<\/p>\s*<\/div>$/);
  });

  test('finds the holes of every syntax when it is called by itself', async () => {
    const holes = ['<%= "a  b" %>', '$(a  > 1?){  b}', '${ "a  b" }'];
    const formatted = await formatter(`<p   id="a">${holes.join(' ')}</p>`);
    expect(formatted).toBe(`<p id="a">${holes.join(' ')}</p>`);
    expect(await formatter('<p   id="a">{{ "  " }}</p>', { openDelimiter: '{{', closeDelimiter: '}}' })).toBe(
      '<p id="a">{{ "  " }}</p>',
    );
  });

  test('leaves other languages, and a syntax error, to the engine', async () => {
    const store = mapStore({ 'a.txt': '<p>  a\n\n\n b', 'bad.html': '<div><p>\n\n\n   ${ a b }' });
    const engine = new Engine({ store }, formatter);
    expect(await engine.render('a.txt', {})).toBe('<p>  a\n\n\n b');
    await expect(engine.render('bad', {})).rejects.toMatchObject({ code: 'SYNTAX', line: 4, column: 9 });
  });

  test('changes only white space in any page', async () => {
    const markup = [
      '<div>',
      '</div>',
      '<b>',
      '</b>',
      '<a  href="',
      '">',
      ' ',
      '\n  ',
      'hole0z0x',
      '1.',
      '$',
      '{',
      '\\',
      '<',
    ];
    const pages = fc.array(fc.constantFrom(...markup, ...HOLES.slice(0, 4), ...KEPT), { maxLength: 12 });
    const engine = new Engine({ escape: 'none' });
    const outcome = (source) => engine.renderString(source, { a: 1 }).then(words, ({ code }) => code);
    const property = fc.asyncProperty(pages, async (parts) => {
      const source = parts.join('').replaceAll('<!-- c -->', '');
      expect(await outcome(await formatter(source))).toBe(await outcome(source));
    });
    await fc.assert(property, { seed: 5, numRuns: 300 });
  });
});

test('beautifyHtml indents, by the read options', async () => {
  const store = mapStore({ 'a.html': '<ul${ "" }><li>${ it.a }</li></ul>' });
  const engine = new Engine({ store, readFormatOptions: { indent_size: 1 } }, beautifyHtml);
  expect(await engine.render('a', { a: '<' })).toBe('<ul>\n <li>&lt;</li>\n</ul>');
});

test('minifyHtml drops comments and keeps what white space means', () => {
  expect(minifyHtml('<p  title="a  > b"\n id=c>\n  <b>a</b> <!-- no -->\n <i>b\xa0\xa0</i></p>')).toBe(
    '<p title="a  > b" id=c> <b>a</b> <i>b\xa0\xa0</i></p>',
  );
  for (const kept of [
    '<!--[if IE]>  a<![endif]-->',
    '<!--  ${ it.a } -->',
    '<script>a // b\n  c</script>',
    'a\n  <%_ b %>',
    '$<!-- -->{a}',
  ]) {
    expect(minifyHtml(kept)).toBe(kept);
  }
});

describe.each(Object.entries({ beautifyJs, minifyJs }))('%s', (_, formatter) => {
  test('leaves the holes of a script template as they are', async () => {
    const source =
      'function  f(unused){ const long = ${ it.list }, b = \'${ it["a"] }\'; return [1.${ 5 }, b, `\\${ b }`, ${ `long` }] }';
    const engine = new Engine({ store: mapStore({ 'a.js': source }) }, formatter);
    const text = await engine.render('a.js', { list: [1], a: "'" });
    expect(text).toMatch(/^function f/);
    expect(new Function(`${text}; return f()`)()).toEqual([1.5, "'", "'", [1]]);
  });

  test('keeps a lone function, and a serialized renderer, usable', async () => {
    expect(revive(await formatter('function (name) { const hi = "hi"; return `${hi} ${name}` }'))('a')).toBe('hi a');
    expect(revive(await formatter('(n) => n + 1'))(1)).toBe(2);
    const renderer = await new Engine().compile('<p>${ it.a }</p>');
    expect(await revive(await formatter(`${renderer}`))({ a: '<' })).toBe('<p>&lt;</p>');
  });

  test.each([true, false])('formats written code, which renders again (useCommonJs: %s)', async (useCommonJs) => {
    const site = makeSite({
      'views/a.html': '<p>\\${ ${ it.xs.map(x => `<b>${x}</b>`) }${ include`b.ejs` }</p>',
      'views/b.ejs': '<%= xs.length %>',
    });
    const options = { useCommonJs, debugger: true, renderTimePolicy: 'read-write' };
    const written = async (outputPath, write) => {
      const engine = site.engine({ ...options, outputPath }, undefined, write);
      expect(await engine.render('a', { xs: ['<'] })).toBe('<p>${ <b>&lt;</b>1</p>');
      await engine.close();
      const file = site.files(outputPath).find((name) => /a\.html\.[cm]js$/.test(name));
      return { code: readFileSync(site.path(`${outputPath}/${file}`), 'utf8'), ...engine.stats() };
    };
    const plain = await written('plain');
    const { code } = await written('out', formatter);
    expect(code).toMatch(/\bdebugger\b/);
    expect(Math.sign(code.length - plain.code.length)).toBe(formatter === minifyJs ? -1 : 1);
    expect(await written('out', formatter)).toMatchObject({ compiles: 0 });
  });
});

test('an HTML formatter leaves generated code alone', async () => {
  const store = mapStore({ 'a.html': '<p>a    b</p>' });
  const engine = new Engine({ store, renderTimePolicy: 'read-write' }, undefined, minifyHtml);
  await engine.render('a', {});
  await engine.close();
  expect(store.records.get(store.sets[0]).content).toContain('<p>a    b</p>');
});

test.each([true, false])('useSourceURL: %s decides whether stack traces name the template', async (useSourceURL) => {
  const engine = new Engine({ useSourceURL, partials: { 'shop/a': '${ new Error().stack }' } });
  expect((await engine.render('shop/a', {})).includes('stowlit:///shop/a')).toBe(useSourceURL);
});
