import { handWrittenTable } from '../pages/hand-written.js';
import { peerTablesWithIncludes, tableData } from '../pages/table.js';
import { peerEntries } from '../peers/index.js';
import { ourEntries } from './ours.js';
import { race } from './race.js';
import { fasterWithIncludes } from './targets.js';

/** Races the given spellings of the table whose rows are includes. The peers are synchronous where they can be. */
export async function raceIncludes({ title, spellings, bound }, settings) {
  const data = tableData();
  const figures = await race(
    [
      ['hand-written', () => handWrittenTable(data)],
      ...(await ourEntries(spellings, data)),
      ...peerTablesWithIncludes.flatMap((templates) => peerEntries(templates, data)),
    ],
    settings,
  );
  return { title, unit: 'µs', figures, checks: fasterWithIncludes(figures, bound) };
}
