import { describe, expect, onTestFinished, test } from 'vitest';
import { Engine, IndexedDBCachier, LevelCachier, RedisCachier } from '../../src/index.ts';
import { useDatabases } from '../support/databases.js';
import { gate, mapStore } from '../support/map-store.js';
import { serve } from '../support/server.js';
import { makeSite } from '../support/site.js';

const CACHIERS = { IndexedDB: IndexedDBCachier, Level: LevelCachier, Redis: RedisCachier };

const files = {
  'shop/page.ejs':
    '<% include head %><% xs.forEach(x => { %><%- include("user/row", { x }).toUpperCase() %><% }) %><%- include("foot") %>',
  'shop/head.ejs': '<h1><%= xs.length %></h1>',
  'shop/user/row.ejs': '<%- include("cell") %>',
  'shop/user/cell.ejs': '<td><%= x %></td>',
  'foot.ejs': '<%- include("list.lit") %>',
  'list.lit': '$(xs:x){${ include("item", { x }) }}',
  'item.html': '<li>${x}</li>',
};
const page = '<h1>2</h1><TD>A</TD><TD>&LT;</TD><li>a</li><li>&lt;</li>';
const under = (folder) => Object.fromEntries(Object.entries(files).map(([name, text]) => [folder + name, text]));

const stores = {
  files: async (options) => makeSite(under('views/')).engine(options),
  'a custom store': async (options) => new Engine({ ...options, store: mapStore(files) }),
  HTTP: async (options) => new Engine({ ...options, partialsURL: (await serve(under('/'))).url }),
};
for (const database of useDatabases().filter(({ missing }) => !missing)) {
  stores[database.name] = async (options) => {
    const place = database.options(`ejs-${options.renderTimePolicy}`);
    const open = () => Engine.create(new CACHIERS[database.name]({ ...place, ...options }));
    const writer = open();
    await writer.register(
      Object.entries(files).map(([name, content]) => ({ name, content })),
      false,
      true,
    );
    await writer.close();
    return open();
  };
}

describe.each(['read', 'read-write'])('under %s', (renderTimePolicy) => {
  test.each(Object.keys(stores))('all three syntaxes render from %s, cold and warm', async (name) => {
    const engine = await stores[name]({ renderTimePolicy });
    onTestFinished(() => engine.close());
    const render = () => engine.render('shop/page.ejs', { xs: ['a', '<'] });
    expect(await Promise.all([render(), render()])).toEqual([page, page]);
    await render();
    const { reads, fetches, compiles } = engine.stats();
    expect(await render()).toBe(page);
    expect(engine.stats()).toMatchObject({ reads, fetches, compiles });
    await engine.clearCache();
    expect(await render()).toBe(page);
  });
});

test.each(['html', 'ejs', 'txt'])(
  'include finds .ejs files when the default extension is %s',
  async (defaultExtension) => {
    const site = makeSite({
      'views/a/page.ejs': '<%- include("row") %> <%- include("top") %> <%- include("shared") %> <%- include("/row") %>',
      'views/a/row.ejs': 'beside',
      'views/a/row.html': 'another syntax',
      'views/row.ejs': 'root',
      'views/top.ejs': 'top',
      'views/partials/shared.ejs': 'shared',
    });
    expect(await site.engine({ defaultExtension }).render('a/page.ejs', {})).toBe('beside top shared root');
  },
);

test('an edit to a pasted template shows in a renderer that was compiled before', async () => {
  const store = mapStore({ 'a.ejs': '(<% include b %>)', 'b.ejs': 'old' });
  const render = await new Engine({ store, syntax: 'ejs' }).compile('<% include a %>');
  expect(await render({})).toBe('(old)');
  store.change('b.ejs', 'new');
  expect(await render({})).toBe('(new)');
  store.change('b.ejs');
  await expect(render({})).rejects.toMatchObject({ code: 'NOT_FOUND', template: 'a.ejs', column: 5 });
});

test('a stream sends the text before an include that has to be read', async () => {
  const store = mapStore({ 'page.ejs': 'head<%- include("slow") %>tail', 'slow.ejs': '-' });
  const slow = gate();
  store.gate = (key) => key === 'slow.ejs' && slow;
  const reader = new Engine({ store }).stream('page.ejs', {}).pipeThrough(new TextDecoderStream()).getReader();
  expect((await reader.read()).value).toBe('head');
  slow.open();
  let rest = '';
  for (let next = await reader.read(); !next.done; next = await reader.read()) rest += next.value;
  expect(rest).toBe('-tail');
});
