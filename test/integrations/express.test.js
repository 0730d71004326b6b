import { join } from 'node:path';
import { promisify } from 'node:util';
import express from 'express';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { __express, Engine } from '../../src/index.ts';
import { expressViews } from '../../src/integrations/express.ts';
import { get, listen, makeViews } from './site.js';

afterEach(() => vi.unstubAllEnvs());

describe('__express', () => {
  function rendererOf(views, extension = 'html') {
    const app = express().engine(extension, __express).set('view engine', extension).set('views', views);
    return promisify(app.render.bind(app));
  }

  test('serves any extension, with includes from beside, above and partials/', async () => {
    const { views } = makeViews({
      'shop/page.tpl': '${ include`./near` }${ include`../above` }${ include`part` }${ include`partials/part` }',
      'shop/near.tpl': '${ mark }',
      'above.tpl': 'b',
      'partials/part.tpl': 'c',
    });
    expect(await rendererOf(views, 'tpl')('shop/page', { mark: '<' })).toBe('&lt;bcc');
  });

  test.each([
    ['development', 'two'],
    ['production', 'one'],
  ])('in %s, an edited partial gives %s', async (environment, expected) => {
    vi.stubEnv('NODE_ENV', environment);
    const { views, save } = makeViews({ 'page.html': '${ include`part` }', 'part.html': 'one' });
    const render = rendererOf(views);
    expect(await render('page')).toBe('one');
    save('part.html', 'two');
    expect(await render('page')).toBe(expected);
  });

  test('takes no option from Object.prototype', async () => {
    const { views } = makeViews({ 'page.html': '<p>${ mark }${ include`part` }</p>', 'part.html': '!' });
    const render = rendererOf(views);
    const options = { escape: 'none', openDelimiter: '<', cache: true, filename: 'a.txt', partialsURL: 'x' };
    const polluting = Object.entries({ ...options, settings: { 'view options': options } });
    for (const [name, value] of polluting) {
      Object.defineProperty(Object.prototype, name, { value, configurable: true, writable: true });
    }
    const page = await render('page', { mark: '<' }).finally(() => {
      for (const [name] of polluting) delete Object.prototype[name];
    });
    expect(page).toBe('<p>&lt;!</p>');
  });

  test('keeps to the views folder, whatever the data says', async () => {
    const { root, views } = makeViews({ 'page.html': '${ include(it.part) }', '../views-old/note.html': 'private' });
    const data = { part: '../views-old/note', settings: { views: root } };
    for (const name of ['page', '../views-old/note']) {
      await expect(rendererOf(views)(name, data)).rejects.toMatchObject({ code: 'FORBIDDEN' });
    }
  });

  test('with several views folders, a page takes partials from any, its own first', async () => {
    const first = makeViews({ 'partials/shared.html': 'shared', 'own.html': 'wrong' });
    const second = makeViews({ 'page.html': '${ include`own` } ${ include`shared` }', 'own.html': 'own' });
    expect(await rendererOf([first.views, second.views])('page')).toBe('own shared');
  });

  test('can be called without Express', async () => {
    const { views } = makeViews();
    expect(await promisify(__express)(join(views, 'feed.xml'), { title: 'a' })).toBe('<title>a</title>');
  });
});

describe('expressViews', () => {
  function appOf() {
    const app = express();
    expressViews(app, new Engine({ partials: { hello: 'Hello ${ it.name }' } }));
    return app;
  }

  test('needs no file, in a mounted app too, and leaves the data and a chosen type alone', async () => {
    const data = Object.freeze({ name: 'you' });
    const inner = appOf().get('/', (_request, response) => response.status(201).type('txt').render('hello', data));
    const url = await listen(appOf().use('/inner', inner));
    expect(await get(`${url}/inner`)).toEqual({ status: 201, type: 'text/plain; charset=utf-8', text: 'Hello you' });
  });

  test('a mounted app keeps its own views', async () => {
    const inner = express().engine('xml', (_path, _data, done) => done(null, 'theirs'));
    inner.set('views', makeViews().views).get('/', (_request, response) => response.render('feed.xml'));
    const url = await listen(appOf().use(inner));
    expect(await get(url)).toEqual({ status: 200, type: 'text/html; charset=utf-8', text: 'theirs' });
  });

  test('a callback gets the text, even after the response has ended', async () => {
    const done = vi.fn();
    const app = appOf().get('/', (_request, response) => {
      response.locals.name = 'later';
      response.end().on('close', () => response.render('hello', done));
    });
    await get(await listen(app));
    await expect.poll(() => done.mock.calls).toEqual([[null, 'Hello later']]);
    expect(await promisify(app.render.bind(app))('hello', { name: 'app' })).toBe('Hello app');
  });
});
