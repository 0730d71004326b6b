// Starts two servers on loopback: one for the app, and one that stands in for a CDN of templates.
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';

const { PORT = 3100, CDN_PORT = 3101 } = process.env;
const SCRIPT = join(import.meta.dirname, '../../dist/stowlit.min.js');
const TYPES = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript' };

/** The file that a request names in one of the example's folders, which have no subfolders. */
const fileFor = (folder, url) => join(import.meta.dirname, folder, /^\/([\w.-]+)/.exec(url)?.[1] ?? 'index.html');

async function send(response, file, headers) {
  const body = await readFile(file).catch(() => undefined);
  const type = `${TYPES[extname(file)] ?? 'text/plain'}; charset=utf-8`;
  response.writeHead(body ? 200 : 404, { 'content-type': type, ...headers }).end(body);
}

async function listen(server, port) {
  await once(server.listen(Number(port), '127.0.0.1'), 'listening');
  return server.address().port;
}

const cdn = createServer((request, response) =>
  // A kept copy is shown at once and renewed in the background, so the app never waits for a CDN that is down.
  send(response, fileFor('cdn', request.url), {
    'access-control-allow-origin': '*',
    'cache-control': 'max-age=5, stale-while-revalidate=31536000',
  }),
);
const cdnPort = await listen(cdn, CDN_PORT);

async function switchCDN(up) {
  if (up && !cdn.listening) await listen(cdn, cdnPort);
  if (up || !cdn.listening) return;
  cdn.close();
  cdn.closeAllConnections();
}

const app = createServer(async (request, response) => {
  const { method, url } = request;
  if (url !== '/cdn') return send(response, url === '/stowlit.min.js' ? SCRIPT : fileFor('app', url));
  if (method !== 'GET') await switchCDN(method === 'PUT');
  response.end(JSON.stringify({ url: `http://127.0.0.1:${cdnPort}`, up: cdn.listening }));
});

console.log(`The app is at http://127.0.0.1:${await listen(app, PORT)}/ and its CDN at http://127.0.0.1:${cdnPort}/`);
