// A table of text, as stowlit, the peers and a programmer would write it.

const NAMES = [
  'Ada Lindqvist',
  "Sean O'Rourke",
  'Priya Raman',
  'Kofi Mensah',
  'Mei Tanaka',
  'Luis Ortega',
  'Noor Aziz',
];
const FIRMS = ['Harbour Freight Lines', 'Marsh & Daughters', 'Northern Paper', 'Quayside Tools', 'Vale Orchards'];
const NOTES = ['Pays on delivery', 'Wants <b>no</b> calls & no "offers"', 'Ships to the side entrance on weekdays'];

/** One row of data. About one string in six has something to escape. */
export const rowAt = (index) => ({
  id: index + 1,
  name: NAMES[index % NAMES.length],
  email: `customer${index}@example.com`,
  firm: FIRMS[index % FIRMS.length],
  note: NOTES[index % NOTES.length],
});

export const tableData = (length = 100) => ({
  title: 'Customers & suppliers',
  rows: Array.from({ length }, (_, index) => rowAt(index)),
});

/** A row's markup, given the way to print a field. */
export const rowOf = (print) =>
  `<tr>${['id', 'name', 'email', 'firm', 'note'].map((field) => `<td>${print(field)}</td>`).join('')}</tr>\n`;

export const tableOf = (title, rows) => `<h1>${title}</h1>\n<table>\n${rows}</table>\n`;

/** A row in stowlit's syntax, whose fields are those of `path`. */
export const literalRow = (path) => rowOf((field) => `\${ ${path}.${field} }`);

export const literalTable = tableOf('${ it.title }', `\${ repeat(it.rows, (row) => \`${literalRow('row')}\`) }`);

export const tableWithIncludes = {
  page: tableOf('${ it.title }', "${ repeat(it.rows, (row) => include('row', { row })) }"),
  partials: { row: literalRow('params.row') },
};

const peerRow = (path) => rowOf((field) => `{{ ${path}.${field} }}`);
const peerTableOf = (row) => tableOf('{{ it.title }}', `{{each row of it.rows}}${row}{{end}}`);

export const peerTable = { page: peerTableOf(peerRow('row')) };

/** Some peers are faster with the row as the partial's data, and some with an object around it. */
export const peerTablesWithIncludes = [
  { page: peerTableOf('{{include row row}}'), partials: { row: peerRow('it') } },
  { page: peerTableOf('{{include row { row: row } }}'), partials: { row: peerRow('it.row') } },
];
