// Runs one workload. Run it directly to profile: node --cpu-prof bench/support/worker.js table 5
import { printResult } from '../report/terminal.js';
import { cleanUp } from './surroundings.js';

const [name, seconds = 3] = process.argv.slice(2);
const { default: workload } = await import(`../workloads/${name}.js`);
const results = [await workload({ seconds: Number(seconds) }).finally(cleanUp)].flat();
if (process.send) process.send(results, () => process.disconnect());
else results.forEach(printResult);
