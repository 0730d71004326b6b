import { GCProfiler, getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

export const MEGABYTE = 2 ** 20;
export const heapUsed = () => getHeapStatistics().used_heap_size;

/** The bytes of the heap that are not garbage. */
export function liveHeap() {
  collectGarbage();
  return heapUsed();
}

/** All the bytes that `work` allocates, kept or not. Its peak cannot be more. */
export async function allocatedBy(work) {
  const before = liveHeap();
  const profiler = new GCProfiler();
  profiler.start();
  await work();
  const growth = heapUsed() - before;
  const freed = ({ beforeGC, afterGC }) => beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
  return profiler.stop().statistics.reduce((sum, collection) => sum + freed(collection), growth);
}
