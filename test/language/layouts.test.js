import { testCases } from '../support/forms.js';

const soon = (value, ms = 1) => new Promise((resolve) => setTimeout(resolve, ms, value));
const base = '<title>${ slot("title", "Site") }</title><main>${ slot() }</main>';
const page = (title, main) => `<title>${title}</title><main>${main}</main>`;

testCases({
  'a body and a block, escaped once': {
    template: '${ layout`base` }${ block("title", v) }<p>${v}',
    partials: { base },
    data: { v: '&' },
    output: page('&amp;', '<p>&amp;'),
  },
  'a fallback': { template: ' ${ comment`x` }${ layout("base") }x', partials: { base }, output: page('Site', ' x') },
  'a block before the layout, and as a function': {
    template: '${ block("title", () => `T`) }${ layout`base` }',
    partials: { base },
    output: page('T', ''),
  },
  'params, and a computed name': {
    template: '${ layout(name, { n: 1 }) }${ include`b` }',
    partials: { a: '${n}${ slot() }', b: '${ layout`${name} ${{ n: 2 }}` }!' },
    data: { name: 'a' },
    output: '12!',
  },
  'a layout only sometimes': {
    template: '${ bare ? "" : layout`base` }${ block("title", "T") }x',
    partials: { base },
    data: { bare: true },
    output: 'x',
  },
  'the innermost block wins, however late': {
    template: '${ layout`mid` }${ await p }${ block("title", "inner") }',
    partials: { base, mid: '${ layout`base` }${ block("title", "mid") }[${ slot() }]' },
    data: () => ({ p: soon('x') }),
    output: page('inner', '[x]'),
  },
  'a block that is never filled': {
    template: '${ layout`base` }${ await p && block("title", "T") }',
    partials: { base },
    data: () => ({ p: soon(false) }),
    output: page('Site', ''),
  },
  'a block printed twice, with a promise in it': {
    template: '${ layout`two` }${ block("b", `<i>${p}`) }',
    partials: { two: '${ slot("b") }${ slot("b") }' },
    data: () => ({ p: soon('<') }),
    output: '<i>&lt;<i>&lt;',
  },
  'a slot in a partial of the layout': {
    template: '${ layout`outer` }${ block("title", "T") }',
    partials: { outer: '${ include`base` }', base },
    output: page('T', ''),
  },
  'a block in a partial of the page': {
    template: '${ layout`base` }${ include`late` }',
    partials: { base, late: '${ await p }${ block("title", "T") }' },
    data: () => ({ p: soon('x') }),
    output: page('T', 'x'),
  },
  'a slot as a test': {
    template: '${ layout`side` }${ block("a", "A") }',
    partials: { side: '${ slot("a") && `<i>${ slot("a") }</i>` }${ slot("b") && "<u>" }' },
    output: '<i>A</i>',
  },
  'a block is escaped for where its slot stands': {
    template: '${ layout`meta` }${ block("t", `<b>"${v}"`) }${ block("u", u) }',
    partials: { meta: '<meta content="${ slot("t") }"><a href="${ slot("u") }"><script>f(${ slot("t") })</script>' },
    data: { v: '&', u: 'javascript:0' },
    output:
      '<meta content="&lt;b&gt;&quot;&amp;&quot;"><a href="about:invalid"><script>f("\\u003cb\\u003e\\"\\u0026\\"")</script>',
  },
  'lazy prints in place': {
    template:
      '${ lazy("n", { n: 1 }, "…") }${ lazy(p) }${ lazy(async ({ n }) => `<i>${ await n }`, { n: 3 }) }${ lazy(name, { n: 4 }) }',
    partials: { n: '${n}' },
    data: () => ({ p: soon('<'), name: 'n' }),
    output: '1&lt;<i>34',
  },
  'layout after output': { template: '<p>\n${ layout`base` }', error: { code: 'SYNTAX', line: 2 } },
  'layout after a value': { template: '${1}${ layout`base` }', error: { code: 'SYNTAX' } },
  'layout after an await': { template: '${ set("a", await 1) }${ layout`base` }', error: { code: 'SYNTAX' } },
  'a missing layout': { template: '\n${ layout`gone` }\n${1}', error: { code: 'NOT_FOUND', line: 2 } },
  'a layout of itself': {
    template: '${ layout`self` }',
    partials: { self: '${ layout`self` }' },
    error: { code: 'LIMIT' },
  },
});
