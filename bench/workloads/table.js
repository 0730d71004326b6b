import { handWrittenTable } from '../pages/hand-written.js';
import { literalRow, peerTable, tableData, tableOf } from '../pages/table.js';
import { peerEntries } from '../peers/index.js';
import { ourEntries } from '../support/ours.js';
import { race } from '../support/race.js';
import { atMost, fasterThan, slowestOfOurs } from '../support/targets.js';

const callback = `(row) => \`${literalRow('row')}\``;
const withRepeat = (it) => ({ page: tableOf(`\${ ${it}title }`, `\${ repeat(${it}rows, ${callback}) }`) });
const withMap = (it) => ({ page: tableOf(`\${ ${it}title }`, `\${ ${it}rows.map(${callback}).join('') }`) });

export default async function table(settings) {
  const data = tableData();
  const spellings = {
    'repeat, it.x': withRepeat('it.'),
    'repeat, bare names': withRepeat(''),
    'map and join, it.x': withMap('it.'),
    'map and join, bare names': withMap(''),
  };
  const figures = await race(
    [
      ['hand-written', () => handWrittenTable(data)],
      ...(await ourEntries(spellings, data)),
      ...peerEntries(peerTable, data),
    ],
    settings,
  );
  const checks = [
    fasterThan(figures, { bound: 1.25 }),
    atMost('Time against the hand-written function', slowestOfOurs(figures) / figures['hand-written'], 1.1),
  ];
  return { title: 'A table of 100 rows', unit: 'µs', figures, checks };
}
