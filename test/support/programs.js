import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder that is removed after the test. */
export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'stowlit-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs a program with a JSON argument, and ends it with the test. `ended` resolves to its exit code and output. */
export function startProgram(url, argument) {
  const child = fork(url, [JSON.stringify(argument)], { silent: true, execArgv: [] });
  const program = { child, output: '' };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      program.output += chunk;
    });
  }
  program.ended = once(child, 'close').then(([code]) => ({ code, output: program.output }));
  onTestFinished(() => child.kill('SIGKILL') && program.ended);
  return program;
}

/** An engine in another process. Its methods are called as `remote('render', 'home')`. */
export function remoteEngine(cachier, options) {
  const { child } = startProgram(new URL('remote-engine.js', import.meta.url), { cachier, options });
  return async (method, ...values) => {
    child.send({ method, values });
    const [{ result, error }] = await once(child, 'message');
    if (error) throw Object.assign(new Error(error.message), error);
    return result;
  };
}
