import Hapi from '@hapi/hapi';
import Vision from '@hapi/vision';
import express from 'express';
import Fastify from 'fastify';
import { describe, expect, onTestFinished, test } from 'vitest';
import { __express } from '../../src/index.ts';
import { expressViews } from '../../src/integrations/express.ts';
import fastifyViews from '../../src/integrations/fastify.ts';
import { hapiViews } from '../../src/integrations/hapi.ts';
import { get, HOME, listen, makeViews } from './site.js';

// Each app serves /NAME with `data`, has the local `user`, and collects what reaches its error handler.
const expressApp =
  (install, method = 'render') =>
  ({ site, data, errors, cache }) => {
    const app = express();
    install(app, site);
    app.set('view cache', cache);
    Object.assign(app.locals, { user: 'Overruled', title: 'Overruled' });
    app.get('/:name', (request, response) => {
      response.locals.user = 'Local';
      response[method](request.params.name, data);
    });
    app.use((error, _request, response, _next) => {
      errors.push(error);
      if (!response.headersSent) response.status(500).send('Sorry');
    });
    return listen(app);
  };

const fastifyApp =
  (method) =>
  async ({ site, data, errors }) => {
    const app = Fastify({ forceCloseConnections: true });
    onTestFinished(() => app.close());
    await app.register(fastifyViews, { engine: site.engine });
    app.addHook('preHandler', async (_request, reply) => {
      reply.locals.user = 'Local';
    });
    app.setErrorHandler((error, _request, reply) => {
      errors.push(error);
      reply.code(500).send('Sorry');
    });
    app.get('/:name', async (request, reply) => reply[method](request.params.name, data));
    return app.listen({ port: 0, host: '127.0.0.1' });
  };

async function hapiApp({ site, data, errors, cache }) {
  const server = Hapi.server({ host: '127.0.0.1', debug: false });
  onTestFinished(() => server.stop());
  await server.register(Vision);
  const entry = hapiViews(site.engine);
  server.views({
    engines: { html: entry, xml: { ...entry, contentType: 'application/xml' } },
    defaultExtension: 'html',
    path: site.views,
    isCached: cache,
    context: { user: 'Local' },
  });
  server.events.on({ name: 'request', channels: 'error' }, (_request, { error }) => errors.push(error));
  server.route({ method: 'GET', path: '/{name}', handler: (request, h) => h.view(request.params.name, data) });
  await server.start();
  return server.info.uri;
}

const withEngine = (app, { engine }) => expressViews(app, engine);
const APPS = {
  __express: expressApp((app, { views }) =>
    app.engine('html', __express).set('view engine', 'html').set('views', views),
  ),
  'res.render': expressApp(withEngine),
  'res.renderStream': expressApp(withEngine, 'renderStream'),
  'reply.view': fastifyApp('view'),
  'reply.viewStream': fastifyApp('viewStream'),
  'h.view': hapiApp,
};

async function start(kind, data = { title: '<Café>' }, cache = false) {
  const errors = [];
  return { errors, url: await APPS[kind]({ site: makeViews(), data, errors, cache }) };
}

describe.each(Object.keys(APPS))('%s', (kind) => {
  test.each([true, false])('a page that throws gives one 500, with the view cache %s', async (cache) => {
    const { url, errors } = await start(kind, undefined, cache);
    const home = { status: 200, type: 'text/html; charset=utf-8', text: HOME };
    expect([await get(`${url}/home`), await get(`${url}/home`)]).toEqual([home, home]);
    expect((await get(`${url}/broken`)).status).toBe(500);
    expect(await get(`${url}/home`)).toEqual(home);
    expect(errors).toMatchObject([{ code: 'RENDER', line: 1 }]);
  });

  test('a missing page reaches the error handler', async () => {
    const { url, errors } = await start(kind);
    expect((await get(`${url}/absent`)).status).toBe(500);
    expect(errors).toHaveLength(1);
  });

  test('data changes no option', async () => {
    const options = { escape: 'none', openDelimiter: '<', filename: 'a.txt', partialsURL: 'x', cache: true, root: '/' };
    const settings = { views: '/', 'view options': options };
    const { url } = await start(kind, { title: '<Café>', ...options, settings });
    expect((await get(`${url}/home`)).text).toBe(HOME);
  });

  if (kind === '__express') return;

  test('the extension gives the content type', async () => {
    const { url } = await start(kind);
    expect(await get(`${url}/feed.xml`)).toMatchObject({
      type: expect.stringMatching(/^application\/xml/),
      text: '<title>&lt;Café&gt;</title>',
    });
  });

  if (kind === 'h.view') return;

  test('a client that goes away stops the work, and is no error', async () => {
    let state = 'idle';
    async function* endless() {
      try {
        for (state = 'running'; ; ) yield await new Promise((resolve) => setTimeout(resolve, 5, 'row'));
      } finally {
        state = 'stopped';
      }
    }
    const { url, errors } = await start(kind, { title: '', rows: endless() });
    const client = new AbortController();
    fetch(`${url}/rows`, { signal: client.signal }).catch(() => {});
    await expect.poll(() => state, { timeout: 10_000 }).toBe('running');
    client.abort();
    await expect.poll(() => state, { timeout: 10_000 }).toBe('stopped');
    expect((await get(`${url}/home`)).status).toBe(200);
    expect(errors).toEqual([]);
  });

  if (!kind.endsWith('Stream')) return;

  test('the start leaves before the data comes, and a later failure cuts the response off', async () => {
    let fail;
    const rows = [
      new Promise((_, reject) => {
        fail = reject;
      }),
    ];
    const { url } = await start(kind, { title: '', rows });
    const reader = (await fetch(`${url}/rows`)).body.pipeThrough(new TextDecoderStream()).getReader();
    expect((await reader.read()).value).toBe('<ul><li>');
    fail(new Error('The database is gone'));
    await expect(reader.read()).rejects.toThrow('terminated');
    expect((await get(`${url}/home`)).status).toBe(200);
  });
});

test('anything but an engine is refused at set-up', async () => {
  const refusal = expect.objectContaining({ code: 'OPTION' });
  expect(() => expressViews(express())).toThrow(refusal);
  expect(() => hapiViews({})).toThrow(refusal);
  await expect(Fastify().register(fastifyViews).ready()).rejects.toEqual(refusal);
});
