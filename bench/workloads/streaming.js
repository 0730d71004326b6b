import { setTimeout as sleep } from 'node:timers/promises';
import { Engine } from 'stowlit';
import { literalTable, rowAt } from '../pages/table.js';
import { heapUsed, liveHeap, MEGABYTE } from '../support/heap.js';
import { under } from '../support/targets.js';

const ROWS = 1_000_000;
const NEWLINE = 10;

async function* rows() {
  for (let index = 0; index < ROWS; index++) yield rowAt(index);
}

export default async function streaming() {
  const engine = new Engine({ partials: { table: literalTable } });
  const before = liveHeap();
  let live = before;
  let withGarbage = before;
  let chunks = 0;
  let lines = 0;
  let bytes = 0;
  for await (const chunk of engine.stream('table', { title: 'Everyone', rows: rows() })) {
    bytes += chunk.length;
    for (let at = chunk.indexOf(NEWLINE); at >= 0; at = chunk.indexOf(NEWLINE, at + 1)) lines++;
    // The reader pauses often, and now and then stalls: a stream that ran ahead would pile up the page.
    if (++chunks % 16 === 0) await sleep(chunks % 4096 === 16 ? 250 : 1);
    if (chunks % 16 === 0) withGarbage = Math.max(withGarbage, heapUsed());
    if (chunks % 1024 === 16) live = Math.max(live, liveHeap());
  }
  if (lines !== ROWS + 3) throw new Error(`The stream had ${lines} lines.`);
  const figures = {
    'heap growth': (live - before) / MEGABYTE,
    'heap growth, garbage included': (withGarbage - before) / MEGABYTE,
    'page sent': bytes / MEGABYTE,
  };
  const checks = [under('Heap growth', figures['heap growth'], 32, ' MB')];
  return { title: 'Streaming a million rows to a slow reader', unit: 'MB', figures, checks };
}
