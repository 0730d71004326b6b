import { literalRow, tableOf, tableWithIncludes } from '../pages/table.js';
import { raceIncludes } from '../support/includes.js';

const spellings = {
  'repeat, params.x': tableWithIncludes,
  'map and join, bare names': {
    page: tableOf('${ title }', "${ rows.map((row) => include`row ${{ row }}`).join('') }"),
    partials: { row: literalRow('row') },
  },
};

export default (settings) => raceIncludes({ title: 'The table, each row an include', spellings, bound: 2.5 }, settings);
