import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { RedisCachier } from 'stowlit';
import { median } from '../support/race.js';
import { afterwards, privateRedis, startScript } from '../support/surroundings.js';
import { observed } from '../support/targets.js';

const SERVERS = 4;
const WRITES = 100;

export default async function redis() {
  const url = await privateRedis();
  if (!url) return [];
  const writer = new RedisCachier({ url });
  afterwards(() => writer.close());
  const write = (name, content) => writer.register([{ name, content }], false, true);
  await write('home', '<h1>${ include`banner` }</h1>');
  await write('banner', 'Welcome');
  const start = () => startScript('bench/servers/redis-reader.js', { REDIS_URL: url });
  const servers = await Promise.all(Array.from({ length: SERVERS }, start));

  const delays = [];
  for (let edition = 0; edition < WRITES; edition++) {
    const signal = AbortSignal.timeout(5000);
    const reports = Promise.all(servers.map(({ child }) => once(child, 'message', { signal })));
    // This clock is the same in every process of a machine.
    const written = Number(process.hrtime.bigint());
    await write('banner', `Edition ${edition}`);
    const seen = (await reports).map(([report]) => report);
    const wrong = seen.find(({ page }) => page !== `<h1>Edition ${edition}</h1>`);
    if (wrong) throw new Error(`After edition ${edition} was written, a server rendered ${wrong.page}.`);
    delays.push((Math.max(...seen.map(({ at }) => at)) - written) / 1e6);
    await sleep(10);
  }
  const figures = { median: median(delays), [`slowest of ${WRITES}`]: Math.max(...delays) };
  const checks = [observed('From the write to the last server', figures.median, ' ms')];
  return { title: 'A Redis write showing on four servers', unit: 'ms', figures, checks };
}
