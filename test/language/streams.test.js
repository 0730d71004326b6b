import { expect, test, vi } from 'vitest';
import { Engine } from '../../src/index.ts';

const soon = (value, ms = 1) => new Promise((resolve) => setTimeout(resolve, ms, value));

function gate() {
  const handle = {};
  handle.promise = new Promise((open, fail) => Object.assign(handle, { open, fail }));
  return handle;
}

/** A stream of `page`, and a way to read it until some text has come. */
function open(page, data, partials = {}, options = {}) {
  const reader = new Engine({ partials: { ...partials, page } }).stream('page', data, options).getReader();
  const decoder = new TextDecoder();
  let text = '';
  const until = async (wanted) => {
    while (!wanted || !text.includes(wanted)) {
      const { done, value } = await reader.read();
      if (done) break;
      text += decoder.decode(value, { stream: true });
    }
    return text;
  };
  return { reader, until };
}

function counter(limit = Number.POSITIVE_INFINITY) {
  const seen = { made: 0, closed: false };
  seen.rows = (async function* () {
    try {
      while (seen.made < limit) yield ++seen.made;
    } finally {
      seen.closed = true;
    }
  })();
  return seen;
}

const layouts = { base: '<title>${ slot("title", "Site") }</title>${ slot() }<footer>${ slot("foot") }</footer>' };

test.each([
  ['a printed promise', 'a${p}b'],
  ['an await', 'a${ await p }b'],
  ['an await in a branch', '${ 1 ? `a${ await p }` : "" }b'],
  ['an await in a partial', '${ await include`slow` }b'],
  ['an await in a row', '${ [1].map(async () => `a${ await p }`) }b'],
])('what comes before %s leaves at once', async (_, page) => {
  const { promise: p, open: release } = gate();
  const { until } = open(page, { p }, { slow: 'a${ await p }' });
  expect(await until('a')).toBe('a');
  release('<');
  expect(await until()).toBe('a&lt;b');
});

test.each([
  ['a block that is filled', '${ block("title", "T") }', 'T'],
  ['a block that nothing could fill', '${ include`plain` }', 'Site'],
])('the head of a layout leaves at once with %s', async (_, start, title) => {
  const { promise: p, open: release } = gate();
  const { until } = open(
    `\${ layout\`base\` }${start}[\${ await p }]\${ block("foot", "F") }`,
    { p },
    { ...layouts, plain: '' },
  );
  expect(await until('[')).toBe(`<title>${title}</title>[`);
  release('x');
  expect(await until()).toBe(`<title>${title}</title>[x]<footer>F</footer>`);
});

test('a slot waits for its block, even behind rows', async () => {
  const page = '${ layout`base` }${ await repeat(rows, n => n) }${ block("title", "T") }';
  expect(await open(page, counter(3), layouts).until()).toBe('<title>T</title>123<footer></footer>');
});

test('the chunks joined are the string', async () => {
  const page =
    '${ layout`base` }${ repeat(rows, async n => `<a href="${ wait(n) }">é${ await include("cell", { n }) }`) }${ block("foot", wait("<")) }';
  const partials = { ...layouts, cell: '<script>${ await wait([n]) }</script>' };
  const data = () => ({ rows: counter(40).rows, wait: soon });
  const expected = await new Engine({ partials }).renderString(page, data());
  expect(expected).toContain('<a href="40">é<script>[40]</script><footer>&lt;</footer>');
  expect(await open(page, data(), partials).until()).toBe(expected);
});

test.each([
  ['at the top', '${ repeat(rows, n => `<li>${n}</li>`) }'],
  [
    'in an awaited partial of a layout',
    '${ layout`base` }${ await wait }${ block("title", "T") }${ await include`list` }',
  ],
])('endless rows %s go at the pace of the reader, and stop when it leaves', async (_, page) => {
  const seen = counter();
  const { reader, until } = open(
    page,
    { ...seen, wait: soon('') },
    { ...layouts, list: '${ repeat(rows, n => `<li>${n}</li>`) }' },
  );
  await until('<li>1</li>');
  await soon('', 50);
  expect(seen.made).toBeLessThan(2000);
  await until('<li>3000</li>');
  await reader.cancel();
  await vi.waitFor(() => expect(seen.closed).toBe(true));
});

test.each([
  ['in the template', '${ big }${ await p }${ after() }'],
  ['in a callback', '${ [1].map(async () => `${ big }${ await p }${ after() }`) }'],
])('what follows an await %s runs only when the reader wants more', async (_, page) => {
  const after = vi.fn(() => 'end');
  const big = 'x'.repeat(10_000);
  const { until } = open(page, { big, p: soon('|', 10), after });
  await soon('', 50);
  expect(after).not.toHaveBeenCalled();
  expect(await until()).toBe(`${big}|end`);
});

test('a row leaves without waiting for the next', async () => {
  const { promise, open: release } = gate();
  const rows = (async function* () {
    yield 'a';
    yield await promise;
  })();
  const { until } = open('${rows}', { rows });
  expect(await until('a')).toBe('a');
  release('b');
  expect(await until()).toBe('ab');
});

test('nothing more runs after a cancel', async () => {
  const { promise: p, open: release } = gate();
  const after = vi.fn();
  const { reader, until } = open('a${ await p }${ after() }', { p, after });
  await until('a');
  await reader.cancel();
  release('');
  await soon('', 10);
  expect(after).not.toHaveBeenCalled();
});

test('a failure after the first byte errors the stream', async () => {
  const { promise: p, fail } = gate();
  const { until } = open('a\n${p}', { p });
  await until('a');
  fail(new Error('no'));
  await expect(until()).rejects.toMatchObject({ code: 'RENDER', line: 2 });
});

test('a signal stops a stream and a string', async () => {
  const controller = new AbortController();
  const options = { signal: controller.signal };
  const { promise: p } = gate();
  const { until } = open('a${p}', { p }, {}, options);
  const text = new Engine().renderString('${p}', { p }, options);
  await until('a');
  controller.abort('enough');
  await expect(text).rejects.toMatchObject({ cause: 'enough' });
  await expect(until()).rejects.toMatchObject({ cause: 'enough' });
});

test('the timeout names what was waited for', async () => {
  const data = { p: gate().promise };
  await expect(open('a\n${p}', data, {}, { timeout: 20 }).until()).rejects.toMatchObject({ code: 'TIMEOUT', line: 2 });
  await expect(new Engine({ timeout: 20 }).renderString('\n\n${ await p }', data)).rejects.toMatchObject({
    code: 'TIMEOUT',
    line: 3,
  });
});

test('the timeout stops endless rows in a string', async () => {
  const seen = counter();
  await expect(new Engine({ timeout: 20 }).renderString('${rows}', seen)).rejects.toMatchObject({ code: 'TIMEOUT' });
  await vi.waitFor(() => expect(seen.closed).toBe(true));
});

test('the timeout never cuts off a slow reader', async () => {
  const { until } = open('${ repeat(rows, n => `<li>${n}</li>`) }', counter(5000), {}, { timeout: 300 });
  await until('<li>1</li>');
  await soon('', 700);
  expect(await until()).toContain('<li>5000</li>');
});

test('no timer is set when nothing waits', async () => {
  const renderer = await new Engine({ partials: { a: 'a' } }).compile('${ await include`a` }');
  const timers = vi.spyOn(globalThis, 'setTimeout');
  expect(await renderer({})).toBe('a');
  expect(timers).not.toHaveBeenCalled();
  timers.mockRestore();
});

const withoutScript = (text) => text.replace(/<script.*?<\/script>/, '(script)');

test('lazy content comes in order of arrival, nested too, with one script', async () => {
  const [a, b, c] = [gate(), gate(), gate()];
  const data = { a: a.promise, b: b.promise, c: c.promise };
  const page = '${ lazy(a, null, `<i>…</i>`) }${ await include`panel` }end';
  const { until } = open(
    page,
    data,
    { panel: '${ lazy("inner") }', inner: '${ await b }${ lazy(() => c) }' },
    { nonce: 'n"1' },
  );
  const shell = '<!--lazy:1--><i>…</i><!--/lazy:1--><!--lazy:2--><!--/lazy:2-->end';
  expect(await until('end')).toBe(shell);
  b.open('B');
  await until('lazy:3');
  c.open('<');
  await until('&lt;');
  a.open('A');
  const text = await until();
  expect(text).toContain('<script nonce="n&quot;1">');
  expect(withoutScript(text)).toBe(
    `${shell}(script)<template data-lazy="2">B<!--lazy:3--><!--/lazy:3--></template><!---->` +
      '<template data-lazy="3">&lt;</template><!----><template data-lazy="1">A</template><!---->',
  );
});

test('lazy content is sent while the page waits, but never inside a script', async () => {
  const [quick, inScript, last] = [gate(), gate(), gate()];
  const page = '${ lazy(quick) }<script>f(${ await inScript })</script>${ await last }';
  const { until } = open(page, { quick: quick.promise, inScript: inScript.promise, last: last.promise });
  await until('f(');
  quick.open('Q');
  await soon('', 10);
  inScript.open(1);
  expect(await until('Q')).toContain('<script>f(1)</script>');
  last.open('end');
  expect(await until()).toMatch(/Q<\/template><!---->end$/);
});

test('lazy content that fails errors the stream', async () => {
  const { promise: p, fail } = gate();
  const { until } = open('a${ lazy(p) }', { p });
  await until('a');
  fail(new Error('no'));
  await expect(until()).rejects.toMatchObject({ code: 'RENDER' });
});
