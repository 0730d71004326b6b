import { literalRow, tableOf } from '../pages/table.js';
import { raceIncludes } from '../support/includes.js';

const spellings = {
  repeat: {
    page: tableOf('${ it.title }', '${ await repeat(it.rows, async (row) => `${ await include`row ${{ row }}` }`) }'),
    partials: { row: literalRow('params.row') },
  },
  'Promise.all': {
    page: tableOf(
      '${ title }',
      "${ (await Promise.all(rows.map(async (row) => await include('row', { row })))).join('') }",
    ),
    partials: { row: literalRow('row') },
  },
};

export default (settings) =>
  raceIncludes({ title: 'The table, with async callbacks and await include', spellings, bound: 2 }, settings);
