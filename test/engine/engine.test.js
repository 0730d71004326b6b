import { describe, expect, test, vi } from 'vitest';
import { Cachier, Engine, HttpCachier, html, MemoryCachier, raw, TemplateError } from '../../src/index.ts';
import { failureOf, mapStore } from '../support/map-store.js';

describe('making an engine', () => {
  test('from options, or from a cachier', () => {
    const cachier = new MemoryCachier({ varName: 'data' });
    expect(new Engine(cachier).cachier).toBe(cachier);
    expect(Engine.create(cachier).options.varName).toBe('data');
    expect(new Engine().cachier.constructor).toBe(Cachier);
    expect(Object.isFrozen(new Engine().options)).toBe(true);
  });

  test.each([
    ['options for create', () => Engine.create({})],
    ['nothing for create', () => Engine.create()],
    ['an unknown option', () => new Engine({ varname: 'x' })],
    ['a formatter that is no function', () => new Engine({}, 'pretty')],
    ['an HttpCachier with no URL', () => new HttpCachier()],
    ['a helper with no name', () => new Engine().registerHelper(() => 1)],
    ['a helper called include', () => new Engine().registerHelper(function include() {})],
    ['source that is no string', () => new Engine().compile(42)],
    ['a name that is no string', () => new Engine().render(42)],
    ['an entry with no name', () => new Engine().register([{ content: 'x' }])],
    ['an object as a partial', () => new Engine().register([{ name: 'nav', content: {} }])],
  ])('refuses %s', async (_, call) => {
    const error = await failureOf(call);
    expect(error).toBeInstanceOf(TemplateError);
    expect(error.code).toBe('OPTION');
  });
});

describe('compile', () => {
  test('an empty string is source, and a BOM is dropped', async () => {
    const engine = new Engine({ partials: { template: 'stored' } });
    expect(await (await engine.compile(''))()).toBe('');
    expect(await engine.renderString('\uFEFFé${1}')).toBe('é1');
  });

  test('true reads now, and nothing reads when rendering', async () => {
    const store = mapStore();
    const engine = new Engine({ store });
    await expect(engine.compile(true)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    store.gets.length = 0;
    const later = await engine.compile();
    expect(store.gets).toEqual([]);
    store.change('template.html', 'Hi ${it.who}');
    expect(await later({ who: 'you' })).toBe('Hi you');
  });

  test('params go with the reads of the template and the context', async () => {
    const store = mapStore({ 'template.html?v=2': 'two ${n}', 'template.html': 'one', 'context.json?v=2': '{"n":2}' });
    const renderer = await new Engine({ store }).compile(true, null, new URLSearchParams({ v: 2 }));
    expect(await renderer()).toBe('two 2');
  });

  test('names source by filename, by defaultTemplateName, or else anew', async () => {
    const engine = new Engine({ partials: { 'shop/row': 'row' } });
    expect(await engine.renderString('${__template}')).toBe('template');
    expect(await engine.renderString('${include`./row`} ${it.x}', { x: '<' }, { filename: 'shop/list.txt' })).toBe(
      'row <',
    );
    const unnamed = () => engine.renderString('${__template}', {}, { defaultTemplateName: '' });
    expect(await unnamed()).not.toBe(await unnamed());
  });

  test('with a callback, falling back on legacyRenderOptions', async () => {
    const engine = new Engine();
    engine.legacyRenderOptions = { globals: { who: 'legacy' } };
    const render = await new Promise((resolve) => engine.compile('${who}', {}, (_, renderer) => resolve(renderer)));
    const call = (options) => new Promise((resolve) => render({}, options, (...outcome) => resolve(outcome)));
    expect(await call({})).toEqual([null, 'legacy']);
    expect(await call(null)).toEqual([null, 'legacy']);
    expect(await call({ globals: { who: 'own' } })).toEqual([null, 'own']);
    expect((await call({ timeout: 5 }))[0].code).toBe('RENDER');

    const callback = vi.fn();
    await engine.compile('${', {}, null, callback);
    expect(callback.mock.calls).toEqual([[expect.objectContaining({ code: 'SYNTAX' })]]);
  });
});

describe('a renderer', () => {
  test('takes an object, a promise, or the stored context', async () => {
    const engine = new Engine();
    const renderer = await engine.compile('${it.n}');
    expect(await renderer()).toBe('');
    await engine.register([{ name: 'context', content: { n: 3 } }]);
    expect([await renderer({ n: 1 }), await renderer(Promise.resolve({ n: 2 })), await renderer()]).toEqual([
      '1',
      '2',
      '3',
    ]);
    await expect(renderer(() => ({ n: 4 }))).rejects.toMatchObject({ code: 'RENDER' });
  });

  test('sees partials and helpers that came after it', async () => {
    const engine = new Engine({ partials: { box: '[${include`label`}]', label: 'a' } });
    const renderer = await engine.compile('${include`box`}${join([1, 2])}');
    expect(await renderer({})).toBe('[a]1, 2');
    engine.registerPartial('label', 'b');
    engine.registerHelper(function join() {
      return '!';
    });
    expect(await renderer({})).toBe('[b]!');
    await engine.unregister('label');
    await expect(renderer({})).rejects.toMatchObject({ code: 'NOT_FOUND', template: 'box' });
  });

  test('render options last for one call, and leave the names that it was compiled with', async () => {
    const engine = new Engine({ partials: { p: 'own' } });
    const renderer = await engine.compile('${d.x}${include`p`}', { varName: 'd' });
    expect(await renderer({ x: '<' }, { escape: 'none', varName: 'other', partials: { p: 'given' } })).toBe('<given');
    expect(await renderer({ x: '<' })).toBe('&lt;own');
  });

  test('keeps two locations apart', async () => {
    const [one, two] = [mapStore({ 'p.html': '1' }), mapStore({ 'p.html': '2' })];
    const renderer = await new Engine({ store: one }).compile('${include`p`}');
    const twice = async () => [await renderer({}), await renderer({}, { store: two })];
    expect([...(await twice()), ...(await twice())]).toEqual(['1', '2', '1', '2']);
    expect([one.gets, two.gets]).toEqual([['p.html'], ['p.html']]);
  });

  test('formats what is read, and nothing that was given', async () => {
    const store = mapStore({ 'p.html': 'read', 'context.json': '{"n":1}' });
    const mark = async (text, { sign }) => ({ code: sign + text });
    const engine = new Engine({ store, readFormatOptions: { sign: '#' }, partials: { q: 'given' } }, mark);
    const renderer = await engine.compile('${include`p`} ${include`q`} ${n}');
    expect(await renderer()).toBe('#read given 1');
    expect(await renderer(undefined, {}, (text) => text.toUpperCase())).toBe('READ given 1');
    await expect(renderer(undefined, {}, () => 5)).rejects.toThrow(/formatter/);
  });

  test('50 renders at once keep their data apart', async () => {
    const engine = new Engine({ store: mapStore({ 'id.html': '${it.id}' }) });
    const renderer = await engine.compile('${await it.wait()}${await include`id`}');
    const wait = (time) => () => new Promise((resolve) => setTimeout(resolve, time));
    const contexts = Array.from({ length: 50 }, (_, id) => Object.freeze({ id, wait: wait((id * 7) % 20) }));
    expect(await Promise.all(contexts.map((context) => renderer(context)))).toEqual(contexts.map(({ id }) => `${id}`));
  });

  test('takes no option from data or a prototype', async () => {
    const options = { escape: 'none', openDelimiter: '{{', filename: 'x.txt', partialsURL: 'nowhere', cache: true };
    Object.assign(Object.prototype, options);
    let text;
    try {
      const engine = new Engine({ partials: { p: '${it.x}' } });
      text = engine.compileSync('${include`p`}', {})({ x: '<', settings: options, ...options }, {});
    } finally {
      for (const name of Object.keys(options)) delete Object.prototype[name];
    }
    expect(text).toBe('&lt;');
  });

  test.each(['a\nthrow 1', 'a\u2028throw 1', 'a*/throw 1', 'a"+b', 'a`${b}`'])(
    'the name %j is never code',
    async (name) => {
      const engine = new Engine({ partials: { [name]: 'fine' } });
      expect(await engine.render(name)).toBe('fine');
    },
  );
});

describe('render', () => {
  test('takes a function, or a promise of one, that returns markup', async () => {
    const engine = new Engine();
    expect(await engine.render(({ x }) => html`<b>${x}</b>`, { x: '<' })).toBe('<b>&lt;</b>');
    expect(await engine.render(Promise.resolve(() => raw('<hr>')))).toBe('<hr>');
    await expect(engine.render(() => '<hr>')).rejects.toMatchObject({ code: 'RENDER' });
  });

  test('renderPartial does not use the stored context', async () => {
    const engine = new Engine({ partials: { p: '${it.n}', context: '{"n":1}' } });
    const renderPartial = engine.renderPartialGenerate();
    expect([await engine.render('p'), await renderPartial('p'), await renderPartial('p', { n: 2 })]).toEqual([
      '1',
      '',
      '2',
    ]);
  });

  test('renderSync says what it would have to wait for, and works once that is in memory', async () => {
    const engine = new Engine({ store: mapStore({ 'nav.html': 'nav' }), partials: { page: '${include`nav`}' } });
    const error = await failureOf(() => engine.renderSync('page', {}));
    expect(error).toMatchObject({ code: 'ASYNC_NEEDED', template: 'page', line: 1 });
    expect(error.message).toContain('"nav"');
    await engine.render('page', {});
    expect(engine.renderSync('page', {})).toBe('nav');
  });

  test('a store that answers at once serves renderSync cold', () => {
    const store = { get: (key) => (key === 'page.html' ? { content: new TextEncoder().encode('é') } : undefined) };
    expect(new Engine({ store }).renderSync('page')).toBe('é');
  });

  test('stream gives the same bytes', async () => {
    const engine = new Engine({ store: mapStore({ 'page.html': 'é${include`nav`}', 'nav.html': 'nav' }) });
    expect(await new Response(engine.stream('page')).text()).toBe('énav');
    await expect(new Response(engine.stream('gone')).text()).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test('maxTemplateSize counts bytes, wherever a template comes from', async () => {
    const engine = new Engine({ maxTemplateSize: 5, store: mapStore({ 'big.html': 'ééé' }) });
    for (const call of [engine.render('big'), engine.compile('ééé'), engine.registerPartial('p', 'ééé')].map(
      failureOf,
    )) {
      expect((await call).code).toBe('LIMIT');
    }
    expect(await engine.renderString('éée')).toBe('éée');
  });
});
