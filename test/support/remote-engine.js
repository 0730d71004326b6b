// Runs an engine, and calls its methods as the parent process asks.
import * as stowlit from '../../dist/index.mjs';

const { cachier, options } = JSON.parse(process.argv[2]);
const Kind = Reflect.get(stowlit, cachier);
const engine = stowlit.Engine.create(new Kind(options));

process.on('message', async ({ method, values }) => {
  try {
    process.send({ result: await engine[method](...values) });
  } catch ({ code, message }) {
    process.send({ error: { code, message } });
  }
});
