import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient } from 'redis';

/** Whether tests that need Redis are to be skipped. Under CI they run, and fail, without it. */
export const redisMissing = !process.env.CI && Boolean(spawnSync('redis-server', ['--version']).error);
if (redisMissing) console.warn('redis-server is not installed, so the tests that need it are skipped.');

/** Starts a Redis of the test's own on a private unix socket. Its data survives `stop` and `start`. */
export async function startRedis(...settings) {
  const folder = mkdtempSync(join(tmpdir(), 'stowlit-redis-'));
  const path = join(folder, 'redis.sock');
  let child;
  const redis = {
    path,
    url: `unix://${path}`,
    async start() {
      const where = ['--port', '0', '--unixsocket', path, '--dir', folder];
      child = spawn('redis-server', [...where, '--save', '', '--appendonly', 'yes', ...settings]);
      let output = '';
      await new Promise((resolve, reject) => {
        child.once('error', reject).once('exit', () => reject(new Error(`redis-server stopped:\n${output}`)));
        child.stdout.on('data', (chunk) => {
          output += chunk;
          if (/ready to accept connections/i.test(output)) resolve();
        });
      });
    },
    async stop() {
      if (child.exitCode !== null || child.signalCode) return;
      child.kill('SIGTERM');
      redis.thaw();
      await once(child, 'exit');
    },
    /** Leaves connections open and unanswered. */
    freeze: () => child.kill('SIGSTOP'),
    thaw: () => child.kill('SIGCONT'),
    /** Sends one command on a connection of its own. */
    async send(...command) {
      const client = await createClient({ socket: { path, reconnectStrategy: false } }).connect();
      return client.sendCommand(command).finally(() => client.destroy());
    },
    async remove() {
      await redis.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await redis.start();
  return redis;
}
