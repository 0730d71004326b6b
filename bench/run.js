// npm run bench -- [workload…] [--seconds n] [--cpu-time] [--write]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { printResult } from './report/terminal.js';

const WORKLOADS = [
  'table',
  'include',
  'async-include',
  'promises',
  'atlas',
  'compile',
  'start-up',
  'back-ends',
  'cold',
  'scaling',
  'streaming',
  'ejs',
  'server',
  'redis',
];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seconds: { type: 'string' }, 'cpu-time': { type: 'boolean' }, write: { type: 'boolean' } },
});

function refuse(message) {
  console.error(message);
  process.exit(2);
}

const unknown = positionals.find((name) => !WORKLOADS.includes(name));
if (unknown) refuse(`There is no workload "${unknown}". Choose from: ${WORKLOADS.join(', ')}.`);
if (values.write && positionals.length) refuse('--write takes all its figures from one run, so name no workloads.');
if (values.write && values['cpu-time']) refuse('--write publishes elapsed time, so leave out --cpu-time.');
const seconds = Number(values.seconds ?? (positionals.length ? 3 : 8));
if (!(seconds > 0)) refuse(`--seconds takes a positive number, not "${values.seconds}".`);

/** A process for each workload, so that what V8 learnt from one does not colour the next. */
async function measure(name) {
  const child = fork(new URL('support/worker.js', import.meta.url), [name, seconds], {
    env: { ...process.env, NODE_ENV: 'production', BENCH_CLOCK: values['cpu-time'] ? 'cpu' : 'wall' },
  });
  let results;
  child.on('message', (message) => {
    results = message;
  });
  await once(child, 'close');
  return results;
}

const measured = {};
for (const name of positionals.length ? positionals : WORKLOADS) {
  measured[name] = await measure(name);
  if (measured[name]) measured[name].forEach(printResult);
  else {
    console.error(`The workload "${name}" failed.`);
    process.exitCode = 1;
  }
}

if (values.write && !process.exitCode) {
  const { writeDocs } = await import('./report/write.js');
  await writeDocs(measured);
  console.log('\nWrote docs/performance.md and docs/performance.svg.');
}
