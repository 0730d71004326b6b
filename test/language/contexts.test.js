import { expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { testCases } from '../support/forms.js';

const soon = (value) => new Promise((resolve) => setTimeout(resolve, 1, value));
const js = 'javascript:go()';
const row = (template, output, data = {}, rest = {}) => ({
  template,
  output,
  data: { js, q: `a&"b`, on: true, off: false, ...data },
  ...rest,
});
const same = (template, data) => row(template, template, data);
const unsafe = (template, rest = {}) => ({
  template,
  data: { v: 1 },
  error: { code: 'UNSAFE_CONTEXT', line: 1 },
  ...rest,
});
const as = (defaultExtension) => ({ options: { defaultExtension } });

testCases({
  'an attribute that only some branches make a URL': row(
    '<img ${ on ? "data-" : "" }src="${"/a".trim()}?q=${q}"><a ${ off ? "title" : "href" }="${js}">' +
      '<img ${ off ? "data-" : "" }srcset="a 1x, ${js} 2x">',
    '<img data-src="/a?q=a%26%22b"><a href="about:invalid"><img srcset="about:invalid">',
  ),
  'a script whose type depends on a branch is escaped as code': row(
    '<script type="${ on ? "text/plain" : "module" }">f(${q})</script><script ${ off ? `type="text/plain"` : "" }>f("${q}")</script>',
    '<script type="text/plain">f("a\\u0026\\"b")</script><script >f("a\\u0026\\"b")</script>',
  ),
  'an attribute across the template literals of a chain': row(
    '${ `<a href="` + js + `" id="${ nothing }">` + q }<script>${ `f(${ on ? "a" : "b" }` + (on ? ",1" : "") + ")" }</script>',
    '<a href="about:invalid">a&amp;&quot;b<script>f("a",1)</script>',
  ),
  'a value cannot end a comment with the bracket after it': row(
    '<!--[if mso]><td width=${a}><td ${b}><![endif]--><!-- ${a} -->',
    '<!--[if mso]><td width=-&#45;><td --&#33;><![endif]--><!-- -- -->',
    { a: '--', b: '--!' },
  ),
  'an attribute named just on is no event': row('<b on="tap:${q}">', '<b on="tap:a&amp;&quot;b">'),
  'a media query is an ordinary CSS value': row(
    '<style>@media ${a}, ${b} {} p { top: ${c} }</style>',
    '<style>@media (min-width:40em), (orientation: portrait) {} p { top: invalid }</style>',
    { a: '(min-width:40em)', b: '(orientation: portrait)', c: '(https:a.example)' },
  ),
  'an unclosed partial is not among its own includers': unsafe('${ include`open` }', {
    partials: { open: 'a\n <b class="' },
    error: { code: 'UNSAFE_CONTEXT', line: 2, column: 2, includedFrom: [{ line: 1, column: 4 }] },
  }),
  'unquoted values get quotes': row(
    '<p a=${e} b = ${q} c=x${q}y d=${ on ? "p q" : "" }><img src=${js}/>',
    '<p a="" b = "a&amp;&quot;b" c="xa&amp;&quot;by" d="p q"><img src="about:invalid"/>',
    { e: '' },
  ),
  'an unquoted value followed by an optional attribute': row(
    '<p a=${q}${ on ? " hidden" : "" }>',
    '<p a="a&amp;&quot;b" hidden>',
  ),
  'a literal that brings its own quotes': row(
    '<p a=${ on ? `"${q}"` : q } b=${ off ? `"x"` : q }>',
    '<p a="a&amp;&quot;b" b="a&amp;&quot;b">',
  ),
  'any letter case and spacing': row(
    "<A\nHREF\t=\n'${js}'><SCRIPT\n>f(${q})</SCRIPT\t>${q}",
    `<A\nHREF\t=\n'about:invalid'><SCRIPT\n>f("a\\u0026\\"b")</SCRIPT\t>a&amp;&quot;b`,
  ),
  'a scheme made of several parts': row(
    '<a href="${a}${b}"><a href="java${b}"><a href="${a}script&colon;x"><a href=" ${js}/x">',
    '<a href="about:invalid">'.repeat(4),
    { a: 'java', b: 'script:x' },
  ),
  'a scheme made in a loop or a branch': row(
    '<a href="${ xs.map(x => x) }"><a href="${ off ? "/" : js }"><a ${ on && `href="${js}"` }>',
    '<a href="about:invalid">'.repeat(3),
    { xs: ['vb', 'script:'] },
  ),
  'a scheme that is promised': {
    template: '<a href="${p}"><a href="${ await p }#">',
    data: () => ({ p: soon(js) }),
    output: '<a href="about:invalid">'.repeat(2),
  },
  'a written path needs no check': row('<a href="/go/${js}">', `<a href="/go/${js}">`),
  'the author may write or trust any URL': row(
    '<a href="${ on ? "javascript:void 0" : js }"><a href="${ raw(js) }">',
    `<a href="javascript:void 0"><a href="${js}">`,
  ),
  'data URLs': row(
    '<img src="${a}"><img src="${b}"><img src="data:${c};base64,AA"><a href="data:text/csv,${c}">',
    '<img src="data:image/png;base64,AA"><img src="about:invalid"><img src="about:invalid"><a href="data:text/csv,text/html">',
    { a: 'data:image/png;base64,AA', b: 'data:image/svg+xml,x', c: 'text/html' },
  ),
  'other URL attributes': row(
    '<form action="${js}"><use xlink:href="${js}"/><object data="${js}"><img srcset="/a 1x, ${js} 2x">',
    '<form action="about:invalid"><use xlink:href="about:invalid"/><object data="about:invalid"><img srcset="about:invalid">',
  ),
  'query values': row(
    '<a href="${p}?a=${q}&amp;b=${ [q, 1].join(",") }&${ new URLSearchParams({ c: 1, d: 2 }) }#${q}">',
    '<a href="/x?a=a%26%22b&amp;b=a%26%22b,1&c=1&amp;d=2#a&amp;&quot;b">',
    { p: '/x' },
  ),
  'a query built in a loop': row(
    '<a href="/s?${ repeat({ a: q, b: 1 }, (k, v) => `${k}=${v}&`) }">',
    '<a href="/s?a=a%26%22b&b=1&">',
  ),
  'optional parts of a URL': row(
    '<a href="${p}${ on ? "?v=" + q : "" }${hash}"><a href="/s${ q && "?q=" }${q}">',
    '<a href="/x?v=a%26%22b#top"><a href="/s?q=a%26%22b">',
    { p: '/x', hash: '#top' },
  ),
  'markup in a URL is text again': row('<a href="${ safe(u) }">', '<a href="/?a&amp;b">', { u: '/?a&b' }),
  'markup in an attribute or title cannot end it': row(
    '<p title="${ html`<b class="x">&copy;${q}` }"><title>${ html`</title>&copy;` }</title>',
    '<p title="&lt;b class=&quot;x&quot;&gt;&copy;a&amp;&quot;b"><title>&lt;/title&gt;&copy;</title>',
  ),
  'script values': row(
    '<script>f(${o}, ${ it.gone }, ${ off && 1 }, ${ xs.join("-") }, ${ on ? "a" : "b" }, 1-${n})</script>',
    '<script>f({"a":["\\u003c/script\\u003e"]}, null, false, "1-2", "a", 1- -1)</script>',
    { o: { a: ['</script>'] }, xs: [1, 2], n: -1 },
  ),
  'promises within a script value': {
    template: '<script>f(${ { a: p, b: {} } }, ${p})</script>',
    data: () => ({ p: soon([1]) }),
    output: '<script>f({"a":[1],"b":{}}, [1])</script>',
  },
  'a key named __proto__': {
    template: '<script>f(${o})</script>',
    data: () => ({ o: JSON.parse('{"__proto__":1}') }),
    output: '<script>f({["__proto__"]:1})</script>',
  },
  'code written with backticks': row(
    '<script>${ xs.map(x => `f(${x});`) }${ off ? `g();` : "" }[${ xs.map(x => `${x}`).join(",") }]</script>',
    '<script>f("a");f(1);["a",1]</script>',
    { xs: ['a', 1] },
  ),
  'a division is not a regex': row(
    '<script>a = b / ${s} / (c) / ${s}; d = {} / ${s}; e++ / ${s}; f.in / ${s}</script>',
    '<script>a = b / "." / (c) / "."; d = {} / "."; e++ / "."; f.in / "."</script>',
    { s: '.' },
  ),
  'a slash after printed statements starts a regex': row(
    '<script>${include`a.js`}\n/"/.test(${s}); g()\n${raw(code)} /\'/.test(${s})</script>',
    '<script>f();\n/"/.test("go()"); g()\nh(); /\'/.test("go()")</script>',
    { s: 'go()', code: 'h();' },
    { partials: { 'a.js': 'f();' } },
  ),
  'a slash after a printed operand divides': row(
    '<script>a = ${raw(n)} / ${n}</script>',
    '<script>a = 1.5 / 1.5</script>',
    {
      n: 1.5,
    },
  ),
  'a regex is not a division': row(
    `<script>if (a) /"${'${s}'}/; x = /[/'\${s}]/; {} /\${e}/; return /\${s}/; f(\${s})</script>`,
    `<script>if (a) /"\\u002e/; x = /[/'\\u002e]/; {} /(?:)/; return /\\u002e/; f(".")</script>`,
    { s: '.', e: '' },
  ),
  'quotes in comments and nested literals': row(
    "<script>// it's\n/* \" */ `a\\${ {b: `'`}.b + ${s} } ${s}`; ${s}</script>",
    '<script>// it\'s\n/* " */ `a${ {b: `\'`}.b + "`" } \\u0060`; "`"</script>',
    { s: '`' },
  ),
  'a value cannot finish a written end tag': row(
    '<script>"</${s}>"</script><textarea></${t}></textarea>',
    '<script>"</\\u0073cript>"</script><textarea></invalid></textarea>',
    { s: 'script', t: 'textarea' },
  ),
  'a script that hides its end tag': row(
    '<script><!--\n"<script></script>"; ${s} //--></script>${s}',
    '<script><!--\n"<script></script>"; "s" //--></script>s',
    { s: 's' },
  ),
  'event attributes': row(
    `<a onclick="f(\${q}, '\${s}', &quot;\${s}&quot;)">`,
    `<a onclick="f(&quot;a\\u0026\\&quot;b&quot;, '\\u0027', &quot;&#39;&quot;)">`,
    { s: "'" },
  ),
  'script types': row(
    '<script type="application/ld+json">${q}</script><script TYPE=module>${q}</script><script type="text/template"><b>${q}${ html`<i>` }</script>',
    '<script type="application/ld+json">"a\\u0026\\"b"</script><script TYPE=module>"a\\u0026\\"b"</script><script type="text/template"><b>a&amp;&quot;b<i></script>',
  ),
  'ordinary style values': row(
    '<style>p { a: ${ xs.join(" ") } }</style>',
    '<style>p { a: #0af -1.5em rgb(0 0 0 / 50%) calc(1px * var(--x)) "A B", serif }</style>',
    { xs: ['#0af', '-1.5em', 'rgb(0 0 0 / 50%)', 'calc(1px * var(--x))', '"A B", serif'] },
  ),
  'style values that are refused': row(
    '<style>${ xs.join(" ") }</style>',
    `<style>${Array(9).fill('invalid').join(' ')}</style>`,
    { xs: ['a;b', '}', 'URL(x)', 'image-set("x" 1x)', '"', 'a(', '/*', '\\75rl(x)', '</style>'] },
  ),
  'style strings and url()': row(
    '<style>a { b: "${s}" url(${s}) URL( \'${s}\' ) }</style>',
    '<style>a { b: "/a\\29 \\22 " url(/a\\29 \\22 ) URL( \'/a\\29 \\22 \' ) }</style>',
    { s: '/a)"' },
  ),
  'names that pass': row('<${t} data-${k}="${q}" ${k}></${t}>', '<my-el data-id="a&amp;&quot;b" id></my-el>', {
    t: 'my-el',
    k: 'id',
  }),
  'names that are refused': row(
    '<${s}><s${c}><p ${ xs.map(x => `${x}="1" `) }>',
    `<invalid><sinvalid><p ${'invalid="1" '.repeat(6)}>`,
    { s: 'SCRIPT', c: 'cript', xs: ['onClick', 'href', 'style', 'srcdoc', 'a b', ''] },
  ),
  'a name made of two values': row('<p ${a}${b}="1" ${o}${n}="1">', '<p hrinvalid="1" oinvalid="1">', {
    a: 'hr',
    b: 'ef',
    o: 'o',
    n: 'nclick',
  }),
  'an empty name before an optional value': row(
    '<p ${k}${ on ? `="${q}"` : "" } ${k}>',
    '<p invalid="a&amp;&quot;b" >',
    { k: '' },
  ),
  'optional attributes': row(
    '<input${ on ? " checked" : "" }${ off ? " disabled" : "" } ${ on && `value="${q}"` } ${ raw("a=1") }${ raw(" b") }>',
    '<input checked value="a&amp;&quot;b" a=1 b>',
  ),
  'a tag chosen by a branch': row(
    '<${ on ? "a" : "span" } href="${js}">${q}</${ on ? "a" : "span" }>',
    '<a href="about:invalid">a&amp;&quot;b</a>',
  ),
  srcdoc: row(
    '<iframe srcdoc="<p>${s}${ html`<b>` }<a href=\'${js}\'><script>${s}</script>"></iframe>',
    '<iframe srcdoc="<p>&amp;lt;&lt;b&gt;<a href=\'about:invalid\'><script>&quot;\\u003c&quot;</script>"></iframe>',
    { s: '<' },
  ),
  'inline SVG': row(
    '<svg><title/><style/><script href="a"/><path d="${q}"/></svg>${ html`<b>` }',
    '<svg><title/><style/><script href="a"/><path d="a&amp;&quot;b"/></svg><b>',
  ),
  comments: row('<!-- <script> ${s} --><!-->${ html`<b>` }', '<!-- <script> --&gt; --><!--><b>', { s: '-->' }),
  'a less-than sign in text': same('1 < 2 <3 </ >'),
  'a less-than sign from a branch': row(
    '${ on ? "<" : ">" } ${n}, ${ on ? "<" : ">" }${n}, ${ xs.join("<") }.',
    '< 5, <5, 1<&#98;<<!---->.',
    { n: 5, xs: [1, 'b', ''] },
  ),
  'a header that leaves elements open': row(
    '${ include`head` }${q}${ include`foot` }',
    '<body><main>a&amp;&quot;b</main></body>',
    {},
    { partials: { head: '<body><main>', foot: '</main></body>' } },
  ),
  'partials of each mode': row(
    '<script>${ include`a.js` };f(${ include`a.json` }, ${ include`a.css` })</script><style>${ include`a.css` }</style>${ include`a.js` }',
    '<script>g(1<2) // end\n;f([1], "a\\u003eb{}")</script><style>a>b{}</style>g(1&lt;2) // end',
    {},
    { partials: { 'a.js': 'g(1<2) // end', 'a.json': '[1]', 'a.css': 'a>b{}' } },
  ),
  xml: row(
    '<a href="${js}" b=\'${q}\'><script>${q}</script>${ include`item` }${ include`page.html` }</a>',
    `<a href="${js}" b='a&amp;&quot;b'><script>a&amp;&quot;b</script><i/>&lt;p&gt;&amp;amp;</a>`,
    {},
    { ...as('xml'), partials: { item: '<i/>', 'page.html': '<p>&amp;' } },
  ),
  'JSON keeps included HTML whole': row(
    '{"a": ${ include`row.html` }, "b": ${ it.gone }}',
    '{"a": "\\u003cb\\u003e\\u0026lt;", "b": null}',
    { s: '<' },
    { ...as('json'), partials: { 'row.html': '<b>${s}' } },
  ),
  js: row("f(${q}, '${s}')", `f("a\\u0026\\"b", '\\u0027')`, { s: "'" }, as('js')),
  css: row('a { b: ${s}; c: ${n}px }', 'a { b: invalid; c: 1px }', { s: '}', n: 1 }, as('css')),
  'plain text': row(
    '<a href="${js}">${q}${ include`p.html` }',
    `<a href="${js}">a&"b&lt;`,
    { s: '<' },
    { ...as('txt'), partials: { 'p.html': '${s}' } },
  ),
  'branches that end apart': unsafe('${ v ? "<a title=\'" : "" }x'),
  'a loop that leaves a string open': unsafe('<script>${ [1].map(n => `"`) }</script>'),
  'a hole after javascript:': unsafe('<a href="JavaScript:go(${v})">'),
  'a hole after a backslash': unsafe('<script>"\\\\${v}"</script>'),
  'a partial that ends in a tag': unsafe('${ include`p` }>', { partials: { p: '<a ' } }),
  'a partial that ends in a script': unsafe('${ include`p` }', { partials: { p: '<script>' } }),
  'markup that ends in a comment': unsafe('${ set("a", html`<!--`) }'),
});

test('each refused value is reported with its position', async () => {
  const warnings = [];
  const engine = new Engine({}, undefined, undefined, { warn: (message) => warnings.push(message) });
  await engine.renderString('<a href="${v}"\n style="top:${v};" ${v}>', { v: 'javascript:;' });
  expect(warnings).toEqual([
    expect.stringMatching(/:1:12: .*URL/),
    expect.stringMatching(/:2:15: .*CSS/),
    expect.stringMatching(/:2:22: .*name/),
  ]);
});
