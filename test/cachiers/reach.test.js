import { expect, test } from 'vitest';
import { rootOf } from '../../src/cachiers/renderer.ts';
import { Reach } from '../../src/cachiers/serialize/reach.ts';
import { Engine } from '../../src/index.ts';
import { mapStore } from '../support/map-store.js';

const partials = {
  'a/box': '${include`./label`}${badge()}',
  'a/label': '${include`read`}',
  badge: '',
  spare: '',
  broken: '${',
};

test.each([
  ['${include`a/box`}${it.no && include`unread`}', ['a/box', 'a/label', 'badge', 'read']],
  ['${include(it.name)}', ['a/box', 'a/label', 'badge', 'read', 'spare']],
])('%s reaches %j, with no read', async (source, names) => {
  const store = mapStore({ 'read.html': '', 'unread.html': '' });
  const engine = new Engine({ store, partials });
  await engine.render('read', {});
  const reach = new Reach(rootOf(await engine.compile(source)));
  expect(reach.page.build.template.source).toBe(source);
  expect([...reach.partials.values()].flatMap(({ build }) => build?.template.name ?? []).sort()).toEqual(names);
  expect(store.gets).toEqual(['read.html']);
});
