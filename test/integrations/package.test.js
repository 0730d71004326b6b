import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { makeViews } from './site.js';

/** A project that has the built package, the given other packages and files, and nothing else. */
function projectWith(packages, files) {
  const { root: cwd } = makeViews();
  for (const part of ['dist', 'package.json'])
    cpSync(part, join(cwd, 'node_modules/stowlit', part), { recursive: true });
  for (const name of packages) {
    mkdirSync(dirname(join(cwd, 'node_modules', name)), { recursive: true });
    symlinkSync(realpathSync(join('node_modules', name)), join(cwd, 'node_modules', name), 'junction');
  }
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  // A linked Express looks for a view engine from where it really is.
  const env = { ...process.env, NODE_PATH: join(cwd, 'node_modules') };
  return (...args) =>
    promisify(execFile)(process.execPath, args, { cwd, env }).then(
      ({ stdout }) => stdout,
      ({ stdout, stderr }) => `Failed: ${stdout}${stderr}`,
    );
}

function typeErrors(packages, source, ...flags) {
  const run = projectWith(packages, { 'app.mts': source, 'app.cts': source });
  const tsc = realpathSync('node_modules/typescript/bin/tsc');
  return run(tsc, '--noEmit', '--strict', '--module', 'nodenext', '--target', 'esnext', ...flags, 'app.mts', 'app.cts');
}

test('the types need no framework packages', { timeout: 120_000 }, async () => {
  const source = `
    import { __express, Engine } from 'stowlit';
    import { expressViews } from 'stowlit/express';
    import { hapiViews } from 'stowlit/hapi';
    export const all = [__express, expressViews, hapiViews(new Engine())];`;
  expect(await typeErrors([], source)).toBe('');
});

test("the types fit the frameworks' own", { timeout: 120_000 }, async () => {
  const source = `
    import Hapi from '@hapi/hapi';
    import '@hapi/vision';
    import express from 'express';
    import Fastify from 'fastify';
    import { __express, Engine } from 'stowlit';
    import { expressViews } from 'stowlit/express';
    import views from 'stowlit/fastify';
    import { hapiViews } from 'stowlit/hapi';
    const engine = new Engine();
    const app = express().engine('html', __express);
    expressViews(app, engine);
    app.get('/', (_, response) => response.renderStream('home', {}, { nonce: 'a' }));
    Fastify().register(views, { engine }).get('/', (_, reply) => reply.view('home', { title: 'a' }));
    // @ts-expect-error
    Fastify().get('/', (_, reply) => reply.view(1));
    Hapi.server().views({ engines: { html: hapiViews(engine) } });`;
  const packages = ['@hapi/hapi', '@hapi/vision', '@types/express', '@types/node', 'fastify'];
  expect(await typeErrors(packages, source, '--skipLibCheck')).toBe('');
});

test('they work from CommonJS, where Express finds the engine by its name', async () => {
  const run = projectWith(['acorn', 'express', 'fastify'], {
    'views/page.stowlit': '<b>${ title }</b>',
    'app.cjs': `
      const { Engine, FileCachier } = require('stowlit');
      const engine = new Engine(new FileCachier());
      const app = require('express')().set('view engine', 'stowlit');
      app.render('page', { title: '&' }, async (error, text) => {
        const fastify = require('fastify')().register(require('stowlit/fastify'), { engine });
        fastify.get('/', (request, reply) => reply.view('feed.xml', { title: 'b' }));
        require('stowlit/express').expressViews(app, engine);
        console.log(error ?? text, (await fastify.inject('/')).body, require('stowlit/hapi').hapiViews(engine).compileMode);
      });`,
  });
  expect(await run('app.cjs')).toBe('<b>&amp;</b> <title>b</title> async\n');
});
