import { parse } from 'parse5';
import { beforeEach, describe, expect, test } from 'vitest';
import { Cachier, Engine } from '../../src/index.ts';
import { engineFor, revive } from '../support/forms.js';
import { serve } from '../support/server.js';
import { makeSite } from '../support/site.js';

const hasCompiler = (renderer) => `${renderer}`.includes('Unterminated template');
const failureOf = (rendering) =>
  rendering.then(
    (text) => expect.unreachable(text),
    ({ code, message, template, line, column, includedFrom }) => ({
      code,
      message,
      template,
      line,
      column,
      includedFrom,
    }),
  );
const refusal = (message) => expect.objectContaining({ code: 'SERIALIZE', message: expect.stringMatching(message) });

// A location makes the same templates travel with the compiler. Nothing is read from it.
describe.each([
  ['with no compiler', false],
  ['with the compiler', true],
])('a serialized renderer %s', (_, canRead) => {
  const options = {};
  beforeEach(async () => {
    if (canRead) options.partialsURL = (await serve()).url;
  });
  const compile = async (template, row = {}) =>
    (await engineFor({ ...row, options: { ...options, ...row.options } })).compile(template);

  test('is one function expression, with the compiler only if it can read', async () => {
    const renderer = await compile('<p>${it.name}</p>');
    expect(`${renderer}`).toMatch(/^async function /);
    expect(hasCompiler(renderer)).toBe(canRead);
    expect(await revive(renderer)({ name: '<' })).toBe('<p>&lt;</p>');
    expect(await revive(renderer)(Promise.resolve({ name: 1 }))).toBe('<p>1</p>');
  });

  test('fails as the live one does', async () => {
    const partials = { box: 'a\n  ${include`./cell`}', cell: '\n\n ${it.no.such}', broken: 'x\n${ 1 + }' };
    const renderer = await compile('${it.broken ? include`broken` : include`box`}', { partials });
    for (const data of [{}, { broken: true }]) {
      expect(await failureOf(revive(renderer)(data))).toEqual(await failureOf(renderer(data)));
    }
  });

  test('carries the partials that it can reach, and all if a name is computed', async () => {
    const partials = { a: '${include`b`}', b: 'reached', other: 'elsewhere', 'b?x=1': 'queried' };
    const written = await compile('${include`a`} ${include("b", new URLSearchParams("x=1"))}', { partials });
    expect(`${written}`).not.toContain('elsewhere');
    expect(await revive(written)({})).toBe('reached queried');
    expect(await revive(await compile('${include(it.name)}', { partials }))({ name: '/other.html' })).toBe('elsewhere');
  });

  test('carries helpers of every form, and the partials that they include', async () => {
    const helpers = [
      function shout(text) {
        return html`<b>${twice(text)}</b>${include`mark`}`;
      },
      { twice: (text) => text + text }.twice,
      {
        async later(text) {
          return text;
        },
      }.later,
    ];
    const renderer = await compile('${shout("<")}${later(1)}', { helpers, partials: { mark: '!' } });
    expect(await revive(renderer)({})).toBe('<b>&lt;&lt;</b>!1');
  });

  test('refuses a helper with a closure, if it is used', async () => {
    const rate = 2;
    const helpers = [{ convert: (amount) => amount * rate }.convert];
    const renderer = await compile('${convert(2)}', { helpers });
    expect(await renderer({})).toBe('4');
    expect(() => `${renderer}`).toThrow(refusal(/"convert".*rate/));
    expect(await revive(await compile('plain', { helpers }))({})).toBe('plain');
  });

  test('carries JSON globals, and refuses others that are used', async () => {
    const globals = { site: JSON.parse('{"__proto__":1,"tags":["</script>"]}'), since: new Date(0) };
    const renderer = await compile('${Object.keys(site)}${site.tags}', { options: { globals } });
    expect(await revive(renderer)({})).toBe('__proto__tags&lt;/script&gt;');
    const dated = await compile('${since}', { options: { globals } });
    expect(() => `${dated}`).toThrow(refusal(/"since"/));
  });

  test('takes render options, and refuses bad ones', async () => {
    const render = revive(await compile('${it.wait}${place}', { options: { globals: { place: 'here' } } }));
    expect(await render({}, { globals: { place: 'there' } })).toBe('there');
    expect(await render({}, { escape: 'auto' })).toBe('here');
    await expect(render({ wait: new Promise(() => {}) }, { timeout: 5 })).rejects.toMatchObject({ code: 'TIMEOUT' });
    await expect(render({}, { signal: AbortSignal.abort() })).rejects.toThrow('aborted');
    await expect(render({}, { timeuot: 1 })).rejects.toThrow('no option "timeuot"');
    await expect(render({}, { timeout: '1' })).rejects.toMatchObject({ code: 'OPTION' });
  });

  test('finds its context: stored, at a URL, or at contextURL', async () => {
    const site = await serve({ '/given.json': '{"n":2}', '/data/context.json': '{"n":3}' });
    const engine = new Engine(options);
    await engine.register([{ name: 'context', content: { n: 1 } }]);
    const render = revive(await engine.compile('${it.n}'));
    expect([await render(), await render(new URL(`${site.url}/given.json`))]).toEqual(['1', '2']);
    await expect(render(new URL(`${site.url}/gone.json`))).rejects.toMatchObject({ code: 'NOT_FOUND' });
    const remote = await new Engine({ ...options, contextURL: `${site.url}/data` }).compile(
      '${it.n}',
      null,
      new URLSearchParams('v=1'),
    );
    expect(await revive(remote)()).toBe('3');
    expect(site.requests.at(-1).url).toBe('/data/context.json?v=1');
  });

  test('is safe inside a script element', async () => {
    const template =
      '<!-- <script> --><SCRIPT></SCRIPT>${/<\\/script|<!--/.test("<!--") /* </script> */}${`</script>`.length}${tag()}' +
      '${((script) => 1<script)(2)}${"\\</script>".length}';
    const helpers = [{ tag: () => String.raw`</script>\n`.length }.tag];
    const renderer = await compile(template, { helpers });
    expect(`${renderer}`).not.toMatch(/<\/?script|<!--/i);
    const [script] = parse(`<script>${renderer}</script>`).childNodes[0].childNodes[0].childNodes;
    expect(await revive(script.childNodes[0].value)({})).toBe(await renderer({}));
  });

  test.each(['a\nb', 'a\u2028b', 'a*/b', 'a"b\'c', 'a`${b}`', '</script>', '__proto__'])(
    'treats the name %j as text',
    async (name) => {
      const partials = { [name]: '${__template}' };
      const renderer = await compile('${include(it.name)}|${__template}', { partials, options: { filename: name } });
      expect(await revive(renderer)({ name })).toBe(await renderer({ name }));
    },
  );

  test('names itself for a debugger, unless told not to', async () => {
    const comment = /^\/\/# sourceURL=stowlit:\/\/\/template\.js$/m;
    expect(comment.test(await compile('x'))).toBe(true);
    expect(comment.test(await compile('x', { options: { useSourceURL: false } }))).toBe(false);
  });

  test('stays sync if it was', () => {
    expect(revive(new Engine(options).compileSync('${it.n}'))({ n: 5 })).toBe('5');
  });
});

describe('what decides whether the compiler is carried', () => {
  test('policy none leaves it out, and says why a partial is missing', async () => {
    const site = makeSite({
      'views/context.json': '{"name":"row"}',
      'views/shop/list.html': '${include`../partials/row`}${include(name)}',
      'views/partials/row.html': '${__template};',
    });
    const engine = site.engine({ renderTimePolicy: 'none' });
    await engine.register([{ name: 'shop/list' }, { name: 'row' }], true);
    const renderer = await engine.compile('${include`shop/list`}');
    expect(hasCompiler(renderer)).toBe(false);
    expect(await revive(renderer)()).toBe('row;row;');
    await expect(revive(renderer)({ name: 'gone' })).rejects.toMatchObject({ code: 'NOT_FOUND', line: 1, column: 30 });
    await expect(revive(renderer)({ name: '../x' })).rejects.toMatchObject({
      code: expect.stringMatching(/^NOT_FOUND|FORB/),
    });
    await expect(revive(renderer)({}, { escape: 'none' })).rejects.toEqual(refusal(/"escape"/));
  });

  test('a URL that a template names brings it in', async () => {
    const site = await serve({ '/banner.html': 'banner ${1 + 1}' });
    expect(await revive(await new Engine().compile(`\${include\`${site.url}/banner.html\`}`))({})).toBe('banner 2');
  });

  test('a custom store is refused only if it would have to be read', async () => {
    const store = { get: async (key) => (key === 'nav.html' ? { content: 'nav' } : undefined) };
    const engine = new Engine({ store });
    const renderer = await engine.compile('${include`nav`}');
    expect(() => `${renderer}`).toThrow(refusal(/"nav".*custom store/));
    await renderer({});
    expect(await revive(renderer)({})).toBe('nav');
    const computed = await engine.compile('${include(it.name)}');
    expect(() => `${computed}`).toThrow(refusal(/custom store/));
  });

  test('so is an overridden read', async () => {
    class Invented extends Cachier {
      async read(name) {
        return { name, content: `[${name}]`, extension: 'html' };
      }
    }
    const renderer = await new Engine(new Invented()).compile('${include`nav`}');
    expect(() => `${renderer}`).toThrow(refusal(/overridden read/));
    await renderer({});
    expect(await revive(renderer)({})).toBe('[nav]');
  });
});
