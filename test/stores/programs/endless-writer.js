// Replaces the same templates again and again, and prints the number of each batch once it is acknowledged.
import { writeSync } from 'node:fs';
import { Engine, LevelCachier } from '../../../dist/index.mjs';

const { dbLocName, size } = JSON.parse(process.argv[2]);
const engine = Engine.create(new LevelCachier({ dbLocName }));
for (let batch = 1; ; batch++) {
  const content = `${batch} ${'x'.repeat(20_000)}`;
  const entries = Array.from({ length: size }, (_, index) => ({ name: `t${index}`, content }));
  await engine.register(entries, false, true);
  writeSync(1, `${batch}\n`);
}
