import { Engine } from 'stowlit';
import { literalRow, literalTable, rowAt, tableData } from '../pages/table.js';
import { allocatedBy, MEGABYTE } from '../support/heap.js';
import { interleave, median, time } from '../support/race.js';
import { atMost } from '../support/targets.js';

const row = rowAt(1);
const times = (length, make) => Array.from({ length }, (_, index) => make(index));

// No source is compiled twice, or V8's cache would do the work.
let serial = 0;
const uniqueRow = () => `<!-- ${serial++} -->${literalRow('it.row')}`;

/** For each dimension: the smaller size, and a function from a size to the work. Each gives that many rows. */
const DIMENSIONS = {
  rows: [
    1000,
    async (size) => {
      const renderer = await new Engine().compile(literalTable);
      const data = tableData(size);
      return () => renderer(data);
    },
  ],
  'template lines': [100, (size) => () => new Engine().renderString(times(size, uniqueRow).join(''), { row })],
  partials: [
    50,
    (size) => () => {
      const partials = Object.fromEntries(times(size, (index) => [`row${index}`, uniqueRow()]));
      const page = times(size, (index) => `\${ include\`row${index}\` }`).join('');
      return new Engine({ partials }).renderString(`${page}<!-- ${serial++} -->`, { row });
    },
  ],
};

async function sized(what, size, prepare) {
  const work = await prepare(size);
  const rows = (await work()).split('<tr>').length - 1;
  if (rows !== size) throw new Error(`${size} ${what} gave ${rows} rows.`);
  return [`${size.toLocaleString('en')} ${what}`, work];
}

export default async function scaling({ seconds }) {
  const duration = { title: 'Ten times the work: time', unit: 'ms', figures: {}, checks: [] };
  const memory = { title: 'Ten times the work: memory allocated', unit: 'MB', figures: {}, checks: [] };
  for (const [what, [size, prepare]] of Object.entries(DIMENSIONS)) {
    const pair = [await sized(what, size, prepare), await sized(what, size * 10, prepare)];
    const record = ({ figures, checks }, [small, large]) => {
      Object.assign(figures, { [pair[0][0]]: small, [pair[1][0]]: large });
      checks.push(atMost(`Ten times the ${what}`, large / small, 15));
    };
    const microseconds = Object.values(await time(pair, { seconds: seconds / 2 }));
    record(
      duration,
      microseconds.map((value) => value / 1000),
    );
    const turns = pair.map(([name, work]) => [name, () => allocatedBy(async () => Buffer.byteLength(await work()))]);
    record(
      memory,
      (await interleave(turns, {})).map((bytes) => median(bytes) / MEGABYTE),
    );
  }
  return [duration, memory];
}
