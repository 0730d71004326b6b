import { handWrittenTable } from '../pages/hand-written.js';
import { peerTablesWithIncludes, tableData } from '../pages/table.js';
import { peerEntries, peerNames } from '../peers/index.js';
import { ourEntries } from './ours.js';
import { race } from './race.js';
import { fasterThan } from './targets.js';

// pug and doT compile a partial into the page, so they have no include left to do when rendering.
const withRealIncludes = peerNames.filter((name) => name !== 'pug' && name !== 'doT');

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
  const checks = [
    fasterThan(figures, { names: peerNames, bound }),
    fasterThan(figures, { names: withRealIncludes, bound, who: 'the fastest peer that includes while rendering' }),
  ];
  return { title, unit: 'µs', figures, checks };
}
