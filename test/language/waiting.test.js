// What a template means must not depend on what is cached, or on whether it goes to a string or a stream.
import { expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { testCases } from '../support/forms.js';
import { gate, mapStore } from '../support/map-store.js';

const soon = (value, ms = 1) => new Promise((resolve) => setTimeout(resolve, ms, value));
const counter = () => ({ count: { n: 0 } });
async function* rows() {
  yield* [1, 2];
}
const optional = '${ slot("side") && `<aside>${ slot("side") }</aside>` }${ slot("side") || "none" }|${ slot() }';

const cases = {
  'a slot that nothing fills is falsy while the page waits': {
    template: '${ layout`optional` }${ include`part` }${ p }',
    partials: { optional, part: 'P' },
    data: () => ({ p: soon(1) }),
    output: 'none|P1',
  },
  'a slot that is filled late is truthy': {
    template: '${ layout`optional` }${ await p }${ block("side", p) }',
    partials: { optional },
    data: () => ({ p: soon(1) }),
    output: '<aside>1</aside>1|1',
  },
  'a slot whose content turns out empty is falsy': {
    template: '${ layout`optional` }${ block("side", include`empty`) }',
    partials: { optional, empty: '' },
    output: 'none|',
  },
  'an empty slot is falsy as a param': {
    template: '${ layout`outer` }${ await p }${ it.no && block("title", "T") }',
    partials: { outer: '${ include("head", { title: slot("title") }) }', head: '${ title || "Site" }' },
    data: () => ({ p: soon(1) }),
    output: 'Site',
  },
  'a slot may be read ahead of the layout’s own layout': {
    template: '${ layout`mid` }${ block("t", "T") }',
    partials: { mid: '${ set("t", slot("t")) }${ layout`top` }${ get("t") }', top: '[${ slot() }]' },
    output: '[T]',
  },
  'a page’s block wins over its partial’s': {
    template: '${ layout`top` }${ include`part` }${ block("t", "page") }',
    partials: { top: '${ slot("t") }', part: '${ block("t", "part") }' },
    output: 'page',
  },
  'rows in a slot that is printed twice': {
    template: '${ layout`top` }${ block("b", more) }${ rows }',
    partials: { top: '${ slot() }|${ slot("b") }|${ slot() }|${ slot("b") }' },
    data: () => ({ rows: rows(), more: rows() }),
    output: '12|12|12|12',
  },
  'then and catch on an include': {
    template:
      '${ include("gone").catch((e) => e.code) }${ include("part", await p).then((x) => [x, x]) }' +
      '${ await import_vars("part").then(({ a }) => a) }',
    partials: { part: '<b>${ export_var("a", 1) }' },
    data: () => ({ p: soon({}) }),
    output: 'NOT_FOUND<b><b>1',
  },
  'rows take turns wherever in the awaited expression the include is': {
    template: '${ [1, 0].map(async (n) => await (n ? include`slow` : include`tick`)) }${ count.n++ }',
    partials: { slow: '${ include`tick` }', tick: '(${ count.n++ })' },
    data: counter,
    output: '(0)(1)2',
  },
  'an include as a value, with a loop that awaits in its params': {
    template:
      '${ set("x", include("box", { body: html`${ [1, 2].map(async () => await include`part`) }` })) }${ get("x") }',
    partials: { box: '[${ body }]', part: 'P' },
    output: '[PP]',
  },
  'text keeps its order around awaits in nested literals, attributes and values': {
    template:
      'a${ await p ? `b${ await p }c${ await include`part` }d` : "" }e<i title="f${ await include`part` }g">' +
      '${ (await include`part`).toString().length + await p }h',
    partials: { part: '(${ p })' },
    data: () => ({ p: soon(1) }),
    output: 'ab1c(1)de<i title="f(1)g">4h',
  },
  'a thousand awaits that each have to wait': {
    template: '${ await later(count.n++) },'.repeat(1000),
    data: () => ({ ...counter(), later: async (n) => n }),
    output: Array.from({ length: 1000 }, (_, n) => `${n},`).join(''),
  },
};

testCases(cases);

function slowEngine(page, partials = {}) {
  const files = Object.entries({ page, ...partials }).map(([name, source]) => [`${name}.html`, source]);
  return new Engine({ store: Object.assign(mapStore(Object.fromEntries(files)), { gate: () => soon(0, 5) }) });
}

test.each(Object.entries(cases))('cold and warm, string and stream: %s', async (_, row) => {
  const ways = [
    (engine, data) => engine.render('page', data),
    (engine, data) => new Response(engine.stream('page', data)).text(),
  ];
  for (const render of ways) {
    const engine = slowEngine(row.template, row.partials);
    for (const _ of ['cold', 'warm']) expect(await render(engine, row.data?.() ?? {})).toBe(row.output);
  }
});

// vitest fails the run on an unhandled rejection.
test.each([
  '${ include("late", { p: failing() }) }',
  '${ lazy("late", { p: failing() }) }',
  '${ layout("late", { p: failing() }) }',
  '${ set("p", failing()) }${ await pause() }${ get("p") }',
  '${ [pause(), failing()].map(async (p) => await include("late", { p })) }',
  '${ await pause() }${ list }',
])('a promise that fails before it is printed is one rejection: %s', async (page) => {
  const engine = slowEngine(page, { late: '${ await pause() }${ p }' });
  const failing = () => Promise.reject(new Error('no rows'));
  for (const _ of ['cold', 'warm']) {
    const rendering = engine.render('page', { failing, pause: () => soon('', 5), list: [soon(1), failing()] });
    await expect(rendering).rejects.toMatchObject({ code: 'RENDER', reason: 'no rows' });
  }
});

test.each([
  '${ repeat([1, 2], async () => await include`late`) && "done" }',
  '${ [1, 2].map(async () => await include`late`).length && "done" }',
  '${ it.list?.map(async () => await include`late`) && "done" }',
  '${ (async () => await include`late`)() && "done" }',
  '${ (() => { for (const _ of[1].map(async () => await failing())); return "done" })() }',
  '${ when(true, async function () { await failing() }) && "done" }',
])('async callbacks whose results are dropped do not end the process: %s', async (page) => {
  const engine = new Engine({ partials: { page, late: '${ await pause() }' } });
  const data = { list: [1, 2], pause: () => soon(''), failing: () => Promise.reject(new Error('no rows')) };
  expect(await engine.render('page', data)).toBe('done');
  expect(engine.renderSync('page', data)).toBe('done');
  await soon('', 10);
});

test.each([
  ['a slot that nothing can fill', '${ layout`top` }${ include`part` }${ p }', '<head></head>P'],
  ['a test of a slot whose content waits', '${ layout`optional` }${ block("side", `<i>${ p }`) }', '<aside><i>'],
  ['lazy as a param', '${ include("box", { body: lazy(p, {}, "…") }) }', '[<!--lazy:1-->…<!--/lazy:1-->]'],
  ['lazy in html', '${ include("box", { body: html`<i>${ lazy(p) }` }) }', '[<i><!--lazy:1--><!--/lazy:1-->]'],
])('the first chunk goes past %s', async (_, page, first) => {
  const partials = { page, optional, top: '<head>${ slot("meta") }</head>${ slot() }', part: 'P', box: '[${ body }]' };
  const reader = new Engine({ partials }).stream('page', { p: gate() }).getReader();
  expect(new TextDecoder().decode((await reader.read()).value)).toBe(first);
  await reader.cancel();
});
