// Arbitrary strings go in every kind of place, and real parsers say whether they read back.
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { parse, parseFragment } from 'parse5';
import { describe, expect, test } from 'vitest';
import { Engine, html } from '../../src/index.ts';

const FRAGMENTS = [
  ...`<>&"'\`\\/=;:,{}()[]$*-!?#% \t\n\r\0\u2028`,
  ...'</script> </SCRIPT <!-- --> --!> <script> </style> </textarea> </title> ]]> ${ */ &amp; &#x3c; &colon;'.split(
    ' ',
  ),
  ...'java script: JavaScript: vb data: text/html, image/png; image/svg+xml, url( @import on click href src'.split(' '),
];
const piece = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(...FRAGMENTS) },
  fc.string({ unit: 'binary', maxLength: 3 }),
);
const strings = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(''));
const check = (...parts) => fc.assert(fc.property(...parts), { seed: 20240607, numRuns: 300 });

/** An HTML parser changes line ends and NUL whatever is done to them. */
const asParsed = (text, nul = '\ufffd') => text.replace(/\r\n?/g, '\n').replaceAll('\0', nul);

const elements = (node) =>
  (node.childNodes ?? []).flatMap((child) => (child.tagName ? [child, ...elements(child)] : []));
const comments = (node) =>
  (node.childNodes ?? []).flatMap((child) => (child.nodeName === '#comment' ? [child] : comments(child)));
const shape = (page) => [
  elements(page).map(({ tagName, attrs }) => [tagName, attrs.map(({ name }) => name)]),
  comments(page).length,
];
const text = (node) => node.childNodes.map(({ value }) => value ?? '').join('');
const attribute = (node) => node.attrs[0].value;
const evaluate = (code) => {
  const seen = [];
  runInNewContext(code, { f: (value) => seen.push(value) });
  expect(seen).toHaveLength(1);
  return seen[0];
};

/** The compiler and the tag for ordinary code have to agree. */
const renderers = {
  compiled: (source) => {
    const renderer = new Engine().compileSync(source.map((part) => part.replaceAll('${', '\\${')).join('${it.v}'));
    return (v) => renderer({ v });
  },
  tagged: (source) => {
    const site = Object.assign([...source], { raw: source });
    return (v) => String(html(site, ...source.slice(1).map(() => v)));
  },
};

describe.each(Object.keys(renderers))('%s', (form) => {
  /** `@` stands for the value. `judge` gets the first element, after the page's shape has been checked. */
  function place(template, judge, values = strings) {
    test(template, () => {
      const render = renderers[form](`${template}<hr id=end>`.split('@'));
      const expected = shape(parseFragment(render('x')));
      check(values, (value) => {
        const page = parseFragment(render(value));
        expect(shape(page)).toEqual(expected);
        judge(elements(page)[0], value);
      });
    });
  }

  place('<p>@</p>', (node, v) => expect(text(node)).toBe(asParsed(v, '')));
  place('<title>@</title>', (node, v) => expect(text(node)).toBe(asParsed(v)));
  place('<textarea>.@</textarea>', (node, v) => expect(text(node)).toBe(`.${asParsed(v)}`));
  place('<textarea>.<@></textarea>', (node, v) => expect(text(node)).toBe(`.<${asParsed(v)}>`));
  place('<p><!-- @ --></p>', (node) => expect(node.childNodes).toHaveLength(1));
  for (const template of ['<p title="@" id=a>', "<p title='@' id=a>", '<p title=@ id=a>', '<p TITLE = @>']) {
    place(template, (node, v) => expect(attribute(node)).toBe(asParsed(v)));
  }
  place('<p title=a@b@ id=a>', (node, v) => expect(attribute(node)).toBe(asParsed(`a${v}b${v}`)));
  place('<iframe srcdoc="<p>.@</p>"></iframe>', (node, v) => {
    const inner = elements(parse(attribute(node)));
    expect(inner.map(({ tagName }) => tagName)).toEqual(['html', 'head', 'body', 'p']);
    expect(text(inner[3])).toBe(`.${asParsed(v)}`);
  });

  const urls = fc.oneof(
    strings,
    fc
      .tuple(fc.constantFrom('', ' ', '\x01'), fc.constantFrom('java', 'JAVA\n', 'vb', 'j\tava'), strings)
      .map(([a, b, c]) => `${a}${b}script:${c}`),
  );
  const isDangerous = (url) => {
    const parsed = URL.canParse(url, 'https://a.example/') && new URL(url, 'https://a.example/');
    return (
      /^(javascript|vbscript):$/.test(parsed.protocol) ||
      (parsed.protocol === 'data:' && !/^ *image\/png *[;,]/.test(parsed.pathname))
    );
  };
  for (const template of ['<a href="@">', '<a href=@>', '<a href="@@">', '<a href="java@">', '<a href="@:x">']) {
    const judge = (node, v) => {
      const given = asParsed(/href="?([^">]*)/.exec(template)[1].replaceAll('@', () => v));
      expect(isDangerous(attribute(node))).toBe(false);
      if (attribute(node) !== 'about:invalid') expect(attribute(node)).toBe(given);
      else expect(given.replace(/[\t\n]/g, '')).toMatch(/script:|data:/i);
    };
    place(template, judge, urls);
  }
  place('<a href="/s?a=1&amp;q=@&z=2">', (node, v) => {
    expect([...new URL(attribute(node), 'https://a.example/').searchParams]).toEqual([
      ['a', '1'],
      ['q', v],
      ['z', '2'],
    ]);
  });

  for (const code of [
    'f(@)',
    'f("@")',
    "f('@')",
    'f(`@`)',
    'f(`${"@"}`)',
    '/* @ */ f(@) // @',
    'a = 1 / 2; f("@") / 1',
  ]) {
    place(`<script>${code}</script>`, (node, v) => expect(evaluate(text(node))).toBe(v));
    place(`<p onclick="${code.replaceAll('"', '&quot;')}">`, (node, v) => expect(evaluate(attribute(node))).toBe(v));
  }
  place('<script>f("<@>" + "</@>")</script>', (node, v) => expect(evaluate(text(node))).toBe(`<${v}></${v}>`));
  place('<svg><script>f(@)</script></svg>', (node, v) => expect(evaluate(text(elements(node)[0]))).toBe(v));
  place('<script>f(/^@$/)</script>', (node, v) => expect(evaluate(text(node)).exec(v)?.[0]).toBe(v));
  place('<script>f(/@/)</script>', (node, v) => expect(evaluate(text(node)).exec(v)?.[0]).toBe(v));
  const json = fc.jsonValue({ stringUnit: fc.constantFrom(...FRAGMENTS) });
  place(
    '<script>f(@)</script>',
    (node, v) => expect(JSON.stringify(evaluate(text(node)))).toBe(JSON.stringify(v)),
    json,
  );
  place('<script type="application/json">{"a": @, "b": "@"}</script>', (node, v) =>
    expect(JSON.parse(text(node))).toEqual({ a: v, b: v }),
  );
  place('<script type="text/template"><b>@</b></script>', (node, v) =>
    expect(text(elements(parseFragment(text(node)))[0])).toBe(asParsed(v)),
  );

  const unescapeCss = (css) =>
    css.replace(/\\([\da-f]+) /g, (_, hex) => String.fromCodePoint(Number.parseInt(hex, 16)));
  place('<style>a{b:"@"}</style>', (node, v) =>
    expect(unescapeCss(/^a\{b:"([^"\n]*)"\}$/.exec(text(node))[1])).toBe(v),
  );
  place('<p style="b:url(@)">', (node, v) =>
    expect(unescapeCss(/^b:url\(([^"'()\n]*)\)$/.exec(attribute(node))[1])).toBe(v),
  );
  place('<style>a{b:@}</style>', (node, v) => {
    const printed = text(node).slice(4, -1);
    if (printed !== 'invalid') expect(printed).toBe(asParsed(v));
    expect(printed.replace(/"[^"\n]*"|'[^'\n]*'/g, '')).not.toMatch(/[;{}"'\\]|url\(|@import|\/\*/i);
  });

  test('names', () => {
    const render = renderers[form](['<', ' ', '="1"><hr>']);
    const names = fc.oneof(strings, fc.constantFrom('div', 'Script', 'style', 'onClick', 'href', 'srcdoc', 'data-x'));
    check(
      names.filter((name) => !/^[^a-z]/i.test(name) || /[^\p{L}\d_:-]/u.test(name)),
      (name) => {
        const [element, end] = elements(parseFragment(render(name)));
        const given = name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
        expect(end.tagName).toBe('hr');
        expect([given, 'invalid']).toContain(element.tagName);
        expect(element.tagName).not.toMatch(/^(script|style)$/);
        expect(element.attrs).toEqual([{ name: expect.toBeOneOf([given, 'invalid']), value: '1' }]);
        expect(element.attrs[0].name).not.toMatch(/^(on.*|href|src|style|srcdoc)$/);
      },
    );
  });
});

test('a JSON file', () => {
  const render = new Engine({ escape: 'json' }).compileSync('{"a": ${it.value}, "b": "<${it.text}>"}');
  check(fc.jsonValue(), strings, (value, text) => {
    expect(JSON.stringify(JSON.parse(render({ value, text })))).toBe(JSON.stringify({ a: value, b: `<${text}>` }));
  });
});

test('a JavaScript file', () => {
  const render = new Engine({ escape: 'js' }).compileSync("f(${it.v} + '${it.v}' + `${it.v}`) // ${it.v}");
  check(strings, (v) => expect(evaluate(render({ v }))).toBe(v + v + v) && undefined);
});
