import { testCases } from '../support/forms.js';

const soon = (value, ms = 1) => new Promise((resolve) => setTimeout(resolve, ms, value));
const v = '<&';
const V = '&lt;&amp;';
const row = (template, output, data = {}) => ({ template, output, data: { v, xs: [v, 'b'], ...data } });

testCases({
  'all five characters': row('${a}', '&amp;&lt;&gt;&quot;&#39;é', { a: `&<>"'é` }),
  branches: row(
    '${ v ? `<b>${v}` : "" }${ !v ? "" : v && "<hr>" }${ null ?? "<br>" }${ (0, "<p>") }${ await "<q>" }',
    `<b>${V}<hr><br><p><q>`,
  ),
  'a test is not printed': row('${ "<b>" === "<b>" ? "yes" : "no" }', 'yes'),
  'a chain from its first literal': row('${ v + "<b>" + v + `<i>${v}` }', `${V}<b>${V}<i>${V}`),
  'a chain that starts with markup': row('${ raw("<b>") + v + html`<i>` }', `<b>${V}<i>`),
  'an array literal': row('${ ["<b>", v, ...xs, ...xs.map(x => `<i>${x}`)] }', `<b>${V}${V}b<i>${V}<i>b`),
  'map with index and list': row('${ xs.map((x, i, all) => `<i>${i}/${all.length}`) }', '<i>0/2<i>1/2'),
  'map with a block': row('${ xs.map(x => { if (x === "b") return; const y = x; return `<i>${y}` }) }', `<i>${V}`),
  'map with a function and its this': row('${ xs.map(function (x) { return `<i>${this.n}` }, { n: 1 }) }', '<i>1<i>1'),
  'a function inside a callback is not printed': row(
    '${ [1].map(() => { const f = () => { return "<b>" }; return f() }) }',
    '&lt;b&gt;',
  ),
  'map on a sparse array': row('${ [1, , 2].map(n => `<i>${n}`).join("|") }', '<i>1||<i>2'),
  'map on another collection': row('${ new Uint8Array([1, 2]).map(n => `<i>${n}`) }', '<i>1<i>2'),
  'map on what may be missing': row(
    '[${ it.gone?.map(x => `<i>`).join("") }${ it.xs?.map(x => `<i>`).join("") }${ it.gone?.join(",") }]',
    '[<i><i>]',
  ),
  'join with a comma by default': row('${ xs.map(x => `<i>${x}`).join() }', `<i>${V},<i>b`),
  'join with a separator from data': row('${ xs.join(v) }', `${V}${V}b`),
  'join of an array literal': row('${ ["<i>", v, null].join("<br>") }', `<i><br>${V}<br>`),
  'join with a spread': row('${ [...[], "<i>", ...xs].join("|") }', `<i>|${V}|b`),
  'filter(Boolean)': row('${ [v && "<i>", 0, false, "", !v && "<u>", v].filter(Boolean).join(" ") }', `<i> ${V}`),
  'filter(Boolean) after map': row('${ [1, 0, 2].map(n => n && `<i>${n}`).filter(Boolean).join(",") }', '<i>1,<i>2'),
  'filter(Boolean) of data': row('${ [0, v].filter(Boolean) }${ ys.filter(Boolean).join("<br>") }', `${V}1<br>2`, {
    ys: [1, 0, 2],
  }),
  flatMap: row('${ [1, 2].flatMap(n => n > 1 ? [`<i>${n}`, v] : []).join("|") }', `<i>2|${V}`),
  'Array.from': row('${ Array.from({ length: 2 }, (_, i) => `<i>${i}`).join("") }', '<i>0<i>1'),
  'a join that is not that of an array': {
    template: '${ path.join("&") }',
    data: () => ({ path: { join: (part) => `/${part}` } }),
    output: '/&amp;',
  },
  'a function that calls itself': row(
    '${ (function tree(n) { return `<ul>${n.t}${ n.kids.map(k => tree(k)) }</ul>` })(top) }',
    `<ul>a<ul>${V}</ul></ul>`,
    { top: { t: 'a', kids: [{ t: v, kids: [] }] } },
  ),
  'a try that throws its text away': {
    template: '${ (async () => { try { return `<b>${ await Promise.reject(1) }` } catch { return "<i>" } })() }',
    output: '<i>',
  },
  'async callbacks keep their order': {
    template: '${ [9, 1].map(async n => `<i>${ await wait(n) }</i>${ await wait(0) }`).join("|") }',
    data: () => ({ wait: (n) => soon(n, n) }),
    output: '<i>9</i>0|<i>1</i>0',
  },
  'async callbacks run side by side': {
    template: '${ (await Promise.all([first, second].map(async step => `<i>${ await step() }`))).join("") }',
    data: () => {
      let open;
      const gate = new Promise((resolve) => {
        open = resolve;
      });
      return { first: () => gate, second: () => open('a') ?? 'b' };
    },
    output: '<i>a<i>b',
  },
  'a literal in a variable is text': row('${ (() => { const b = `<b>${v}`; return b })() }', `&lt;b&gt;${V}`),
  'a literal that is worked on is text': row(
    '${ `<b>`.toUpperCase() }${ xs.map(x => "<i>").reverse() }',
    '&lt;B&gt;&lt;i&gt;&lt;i&gt;',
  ),
  'html in a variable': row(
    '${ (() => { const b = html`<b>${ xs.map(x => `<i>${x}`) }`; return [b, b] })() }',
    `<b><i>${V}<i>b`.repeat(2),
  ),
  'html with a promise in it': {
    template: '${ [html`<b>${p}</b>`].concat() }',
    data: () => ({ p: soon(v) }),
    output: `<b>${V}</b>`,
  },
  'raw and its aliases': row(
    '${ raw(v) }${ unsafeHTML(xs) }${ [unsafeSVG(v)].concat() }${ raw(null) }${ raw(Promise.resolve(v)) }',
    '<&<&b<&<&',
  ),
  'safe escapes once': row('${ safe(safe(v)) }', V),
  'safe and html escape in a text template': {
    ...row('${v}${ safe(v) }${ html`<b>${v}` }', `${v}${V}<b>${V}`),
    options: { escape: 'none' },
  },
  'an async function that calls itself for ever': {
    template: '${ (async function again() { await 0; return again() })() }',
    error: { code: 'LIMIT' },
  },
  'html is only a tag': { template: '${ html(v) }', error: { code: 'SYNTAX' } },
  'map on nothing': { template: '\n${ it.gone.map(x => x) }', error: { code: 'RENDER', line: 2 } },
  'a failure in a row': {
    template: '${ [1].map(x => `\n<i>${ x.a.b }`) }',
    error: { code: 'RENDER', line: 2, column: 7 },
  },
});
