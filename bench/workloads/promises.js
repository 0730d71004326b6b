import { Eta } from 'eta';
import { rowOf, tableData, tableOf } from '../pages/table.js';
import { ourEntries } from '../support/ours.js';
import { race } from '../support/race.js';
import { observed, slowestOfOurs } from '../support/targets.js';

/** A row whose name is a promise, given the way to print an expression and what to write before that one. */
const rowWith = (print, waiting) => rowOf((field) => print(`${field === 'name' ? waiting : ''}row.${field}`));
const hole = (code) => `\${ ${code} }`;

const spellings = {
  printed: { page: tableOf('${ it.title }', hole(`repeat(it.rows, (row) => \`${rowWith(hole, '')}\`)`)) },
  awaited: { page: tableOf('${ it.title }', hole(`repeat(it.rows, async (row) => \`${rowWith(hole, 'await ')}\`)`)) },
};

export default async function promises(settings) {
  const data = tableData();
  for (const row of data.rows) row.name = Promise.resolve(row.name);
  const eta = new Eta({ autoTrim: false });
  const rows = `<% for (const row of it.rows) { %>${rowWith((code) => `<%= ${code} %>`, 'await ')}<% } %>`;
  const template = eta.compile(tableOf('<%= it.title %>', rows), { async: true });
  const entries = [['eta', () => eta.renderAsync(template, data)], ...(await ourEntries(spellings, data))];
  const figures = await race(entries, settings);
  const checks = [observed('Speed against eta', figures.eta / slowestOfOurs(figures))];
  return { title: 'The table, with a settled promise in each row', unit: 'µs', figures, checks };
}
