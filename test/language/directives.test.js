import { expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { testCases } from '../support/forms.js';

const soon = (value) => new Promise((resolve) => setTimeout(resolve, 1, value));
async function* slowly(...items) {
  for (const item of items) yield await soon(item);
}
const row = (template, output, data) => ({ template, output, data });

testCases({
  'range takes odd counts as a length does': row(
    '${ [2.9, "2", -1, NaN, null, undefined].map((count) => range(count, "5").join()).join("|") }',
    '5,6|5,6||||',
  ),
  'a long list keeps its order and separators, also past a row that waits': {
    template:
      '${ range(900).map((n) => `<i>${ n === 600 ? late : n }`).join("|") }/${ await repeat(range(900), async (n) => await include("n", { n: n === 600 ? late : n })) }',
    partials: { n: '${n},' },
    data: () => ({ late: soon(600) }),
    output: `${Array.from({ length: 900 }, (_, n) => `<i>${n}`).join('|')}/${Array.from({ length: 900 }, (_, n) => `${n},`).join('')}`,
  },
  'a separator that is undefined is the default': {
    template: '${ xs.join(it.no) }|${ join(xs, it.no) }|${ xs.map((x) => `<i>${x}`).join(undefined) }',
    data: { xs: [1, 2] },
    output: '1,2|1, 2|<i>1,<i>2',
  },
  'repeat and its aliases': row(
    '${ repeat(new Set("ab"), (x, i) => `<i>${i}${x}`) }${ map([1], n => n) }${ loop(undefined, n => n) }',
    '<i>0a<i>1b1',
  ),
  'repeat over an object': row(
    '${ repeat({ a: "<", b: 2 }, (key, value, i) => `<i>${i}${key}${value}`) }',
    '<i>0a&lt;<i>1b2',
  ),
  'repeat over what is pending': row(
    '${ repeat(rows, (x, i) => `<i>${i}${x}`) }${ repeat(list, x => `<u>${x}`) }',
    '<i>0a<i>1b<u>c',
    () => ({ rows: slowly('a', 'b'), list: soon(['c']) }),
  ),
  'repeat with a function from data': row(
    '${ repeat([1], f) }${ repeat({ a: 1 }, f) }${ repeat(rows, f) }',
    '&lt;1&lt;a&lt;r',
    () => ({ f: (x) => `<${x}`, rows: slowly('r') }),
  ),
  'repeat over a number': {
    template: '${ repeat(3, n => n) }',
    error: { code: 'RENDER', message: expect.stringContaining('range') },
  },
  when: row(
    '${ when(1, "<a>") }${ when(0, "<a>") }${ when(0, it.a.b, () => "<b>") }${ when("<", x => `<i>${x}`) }${ when(1, f) }',
    '<a><b><i>&lt;&lt;',
    () => ({ f: () => '<' }),
  ),
  choose: row(
    '${ choose(1, [["1", () => "no"], [1, () => `<a>`]]) }${ choose(2, [[1, () => "no"]], () => "<b>") }${ choose(3, []) }',
    '<a><b>',
  ),
  'when and choose as values': row(
    '${ [when(1, () => "<"), choose(1, cases, 2), choose(5, cases, 2)].concat() }',
    '&lt;a2',
    () => ({ cases: [[1, () => 'a']] }),
  ),
  range: row('${ range(3) }|${ range(2, 5) }|${ range(3, 1, -1) }|${ range(0) }', '012|56|10-1|'),
  join: row(
    '${ join(xs) }|${ join(xs, "<br>") }|${ join(xs.map(x => `<i>${x}`), "") }|${ join(null) }|${ join(new Set([1, 2]), sep) }',
    '&lt;, b|&lt;<br>b|<i>&lt;<i>b||1&amp;2',
    { xs: ['<', 'b'], sep: '&' },
  ),
  'join over what is pending': row('${ join(rows) }', 'a, b', () => ({ rows: slowly('a', 'b') })),
  classMap: row('<p class="${ classMap({ a: 1, b: "", [odd]: true }) }">', '<p class="a &quot;">', { odd: '"' }),
  styleMap: row(
    '<p style="${ styleMap({ zIndex: 0, "--myGap": "1px", WebkitMask: "none", a: "", b: false, font: `"A B"`, top: bad }) }">',
    '<p style="z-index: 0; --myGap: 1px; -webkit-mask: none; font: &quot;A B&quot;; top: invalid">',
    { bad: '0;x:y' },
  ),
  ifDefined: row(
    '<a id="${ ifDefined(it.gone) }" title=\'${ ifDefined("") }\' href="${ ifDefined(null) }" rel=${ ifDefined(null) }>${ ifDefined(null) }',
    "<a title=''>",
  ),
  'nothing from a branch, from data or from a promise': row(
    '<a\n id="${ on ? "x" : nothing }" lang="${ [nothing][0] }" rel="${ ifDefined(p) }" dir="a${nothing}">',
    '<a dir="a">',
    () => ({ on: false, p: soon(null) }),
  ),
  'a falsy && keeps its attribute': row('<a class="${ 0 && "on" }">', '<a class="">'),
  'set and get belong to one run': {
    template: '${ set("a", 1) }${ include`p` }${ get("a") }',
    partials: { p: '[${ get("a") }${ set("a", 2) }]' },
    output: '[]1',
  },
  'silent directives print nothing in a script': row(
    '<script>${ set("a", [1]) }${ comment`no` }f(${ get("a") })</script>',
    '<script>f([1])</script>',
  ),
});

test('log goes to log.info', async () => {
  const logged = [];
  const engine = new Engine({}, undefined, undefined, { info: (...values) => logged.push(values) });
  expect(await engine.renderString('a${ log("seen", n) }b', { n: 1 })).toBe('ab');
  expect(logged).toContainEqual(['seen', 1]);
});
