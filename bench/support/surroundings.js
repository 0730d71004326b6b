// Servers, processes and folders that last as long as the workload.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const cleanUps = [];

export const afterwards = (cleanUp) => cleanUps.push(cleanUp);

export async function cleanUp() {
  while (cleanUps.length) await cleanUps.pop()();
}

export const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** A temporary folder with `files`, an object of paths and contents. */
export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'stowlit-bench-'));
  afterwards(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** Serves `files` on loopback, each after `delay` milliseconds, and resolves to the base URL. */
export async function serveFiles(files, delay = 0) {
  const server = createServer(async ({ url }, response) => {
    await sleep(delay);
    const content = files[url.slice(1)];
    response.writeHead(content === undefined ? 404 : 200, { 'Cache-Control': 'max-age=3600' }).end(content);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterwards(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

/** Starts a script of the project, and resolves to the process and its `greeting`, the first thing that it prints. */
export async function startScript(path, env) {
  const stdio = ['ignore', 'pipe', 'inherit', 'ipc'];
  const child = spawn(process.execPath, [inProject(path)], { env: { ...process.env, ...env }, stdio });
  afterwards(() => child.kill());
  const greeting = await new Promise((resolve, reject) => {
    child.stdout.once('data', resolve);
    child.once('exit', () => reject(new Error(`${path} stopped.`)));
  });
  return { child, greeting: String(greeting) };
}

/** The URL of a private Redis, or `undefined` where none is installed. */
export async function privateRedis() {
  const { redisMissing, startRedis } = await import('../../test/support/redis.js');
  if (redisMissing) return undefined;
  const redis = await startRedis();
  afterwards(redis.remove);
  return redis.url;
}
