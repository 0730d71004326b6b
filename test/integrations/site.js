import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Engine, FileCachier } from '../../src/index.ts';
import { serve } from '../support/server.js';

export const VIEWS = {
  'home.html': '${ layout`base` }<h1>${ title }</h1>${ await include`by` }',
  'partials/base.html': '<main>${ slot() }</main>',
  'partials/by.html': '<p>${ user }</p>',
  'broken.html': '${ await new Promise((resolve) => setTimeout(resolve, 5)) }${ it.missing.name }',
  'feed.xml': '<title>${ title }</title>',
  'rows.html': '<ul>${ repeat(rows, (row) => `<li>${ row }</li>`) }</ul>',
};
export const HOME = '<main><h1>&lt;Café&gt;</h1><p>Local</p></main>';

/** A views folder that lasts for the running test. */
export function makeViews(files = VIEWS) {
  const root = mkdtempSync(join(tmpdir(), 'stowlit views '));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const views = join(root, 'views');
  const save = (name, content) => {
    mkdirSync(dirname(join(views, name)), { recursive: true });
    writeFileSync(join(views, name), content);
  };
  for (const [name, content] of Object.entries(files)) save(name, content);
  const engine = Engine.create(new FileCachier({ relativeTo: root, timeout: 0 }));
  onTestFinished(() => engine.close());
  return { root, views, save, engine };
}

/** Serves a Node request handler, and resolves to its URL. */
export async function listen(handler) {
  const { server, url } = await serve();
  server.removeAllListeners('request').on('request', handler);
  return url;
}

/** The status, content type and text at a URL. */
export async function get(url) {
  const response = await fetch(url);
  return { status: response.status, type: response.headers.get('content-type'), text: await response.text() };
}
