// Renders a page every millisecond, as a busy server would, and reports each change with the time it was seen.
import { setTimeout as sleep } from 'node:timers/promises';
import { Engine, RedisCachier } from 'stowlit';

const engine = Engine.create(new RedisCachier({ url: process.env.REDIS_URL }));
let last = await engine.render('home', {});
console.log('ready');
while (process.connected) {
  const page = await engine.render('home', {});
  if (page !== last) process.send({ page, at: Number(process.hrtime.bigint()) });
  last = page;
  await sleep(1);
}
await engine.close();
