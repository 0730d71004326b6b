import Hapi from '@hapi/hapi';
import Vision from '@hapi/vision';
import { expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { hapiViews } from '../../src/integrations/hapi.ts';
import { makeViews } from './site.js';

async function serverOf(engine, settings) {
  const server = Hapi.server();
  await server.register(Vision);
  server.views({ engines: { html: hapiViews(engine) }, ...settings });
  return server;
}

test("a page in vision's folder takes its partials from any store", async () => {
  const { views } = makeViews({
    'page.html': Buffer.from('\uFEFFé ${ include`nav` }', 'utf16le'),
    'bad.html': '\n${ ) }',
  });
  const server = await serverOf(new Engine({ partials: { nav: '<b>${ title }</b>' } }), { path: views });
  expect(await server.render('page', { title: '&' })).toBe('é <b>&amp;</b>');
  await expect(server.render('bad')).rejects.toMatchObject({ code: 'SYNTAX', line: 2 });
});

test("relative includes, vision's layout and its runtime options work", async () => {
  const { root, engine } = makeViews({
    'layout.html': '<main>${ raw(content) }</main>',
    'shop/page.html': '${ include`./row` }',
    'shop/row.html': '<i>${ year }</i>',
  });
  const server = await serverOf(engine, { relativeTo: root, path: 'views', layout: true });
  expect(await server.render('shop/page', {}, { runtimeOptions: { globals: { year: 2030 } } })).toBe(
    '<main><i>2030</i></main>',
  );
});
