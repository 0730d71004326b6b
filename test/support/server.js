import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/**
 * Starts a server on loopback, which stops when the running test ends.
 *
 * `routes` maps a path to a body, to `{ status, headers, body }`, or to a function of the request and response that
 * returns one of those, or answers by itself. One such function can serve all paths. Others are 404.
 * The result has `url`, the live `routes`, the `requests` seen, a count of `connections`, `stop()` and `start()`.
 */
export async function serve(routes = {}, { tls, headers: everywhere } = {}) {
  const handle = async (request, response) => {
    const { method, url, headers } = request;
    const seen = { method, url, headers, at: Date.now() };
    site.requests.push(seen);
    seen.body = `${await buffer(request).catch(() => '')}`;
    const path = url.split('?')[0];
    const route = typeof site.routes === 'function' ? site.routes : (site.routes[path] ?? { status: 404 });
    const answer = typeof route === 'function' ? await route(request, response) : route;
    if (answer === undefined || answer === response) return;
    const reply = typeof answer === 'string' || Buffer.isBuffer(answer) ? { body: answer } : answer;
    response.writeHead(reply.status ?? 200, { ...everywhere, ...reply.headers }).end(reply.body);
  };
  const server = tls ? https.createServer(tls, handle) : http.createServer(handle);
  server.on('connection', () => site.connections++);
  const site = {
    routes,
    server,
    requests: [],
    connections: 0,
    port: 0,
    async start() {
      await once(server.listen(site.port, '127.0.0.1'), 'listening');
      site.port = server.address().port;
      site.url = `${tls ? 'https' : 'http'}://127.0.0.1:${site.port}`;
    },
    stop: () =>
      new Promise((resolve) => {
        server.close(resolve);
        server.closeAllConnections();
      }),
  };
  await site.start();
  onTestFinished(site.stop);
  return site;
}

/** A route that gives each answer in turn, and then the last one for ever. */
export function inTurn(...answers) {
  return (request, response) => {
    const answer = answers.length > 1 ? answers.shift() : answers[0];
    return typeof answer === 'function' ? answer(request, response) : answer;
  };
}

/** A private CA's certificate, and a certificate and key for 127.0.0.1 that it signed. */
export function makeCertificates() {
  const cwd = mkdtempSync(join(tmpdir(), 'stowlit-tls-'));
  const issue = (name, more = '') => {
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2';
    const command = `${request} -subj /CN=${name} -keyout ${name}.key -out ${name}.pem ${more}`;
    execFileSync('openssl', command.trim().split(' '), { cwd, stdio: 'pipe' });
  };
  const read = (file) => readFileSync(join(cwd, file), 'utf8');
  try {
    issue('ca');
    issue('leaf', '-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE');
    return { ca: read('ca.pem'), cert: read('leaf.pem'), key: read('leaf.key') };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
