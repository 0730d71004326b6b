import { peerTable, tableData } from '../pages/table.js';
import { syntax } from '../peers/ejs.js';
import { peerEntries } from '../peers/index.js';
import { translate } from '../peers/notation.js';
import { ourEntries } from '../support/ours.js';
import { race } from '../support/race.js';
import { atLeast, slowestOfOurs } from '../support/targets.js';

const reachingDataBy = (prefix) => ({
  page: translate(peerTable.page, syntax).replace(/\bit\./g, prefix),
  syntax: 'ejs',
});

export default async function ejs(settings) {
  const data = tableData();
  const ours = await ourEntries({ 'locals.x': reachingDataBy('locals.'), 'bare names': reachingDataBy('') }, data);
  const figures = await race([...peerEntries(peerTable, data, ['EJS']), ...ours], settings);
  const checks = [atLeast('Speed against EJS', figures.EJS / slowestOfOurs(figures), 1.5)];
  return { title: 'The table in EJS syntax', unit: 'µs', figures, checks };
}
