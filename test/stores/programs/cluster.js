// Two workers write and render on one folder at the same time. Prints how each fared.
import cluster from 'node:cluster';
import { once } from 'node:events';
import { Engine, LevelCachier } from '../../../dist/index.mjs';

if (cluster.isPrimary) {
  const workers = [cluster.fork(), cluster.fork()];
  const messages = await Promise.all(workers.map((worker) => once(worker, 'message')));
  console.log(JSON.stringify(messages.map(([message]) => message)));
  cluster.disconnect();
} else {
  const engine = Engine.create(new LevelCachier(JSON.parse(process.argv[2])));
  try {
    let text = '';
    for (let round = 0; round < 10; round++) {
      await engine.register([{ name: `w${cluster.worker.id}/${round}`, content: 'x' }], false, true);
      text += await engine.render(`seed${round}`);
    }
    process.send({ text });
  } catch ({ code, message }) {
    process.send({ code, message });
  }
}
