import 'fake-indexeddb/auto';
import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Engine, FileCachier, HttpCachier, IndexedDBCachier, LevelCachier, MemoryCachier, RedisCachier } from 'stowlit';
import { tableData, tableWithIncludes } from '../pages/table.js';
import { race } from '../support/race.js';
import { afterwards, folderWith, inProject, privateRedis, serveFiles } from '../support/surroundings.js';
import { atMost } from '../support/targets.js';

const { page, partials } = tableWithIncludes;
const entries = [
  { name: 'table', content: page },
  { name: 'row', content: partials.row },
];

function rendererOn(cachier) {
  const engine = Engine.create(cachier);
  afterwards(() => engine.close());
  return (data) => engine.render('table', data);
}

/** One cachier writes and another renders, so that the templates really come from the database. */
async function rendererFromDatabase(Cachier, options) {
  const writer = new Cachier(options);
  await writer.register(entries, false, true);
  await writer.close();
  return rendererOn(new Cachier(options));
}

async function serialized() {
  const renderer = await new Engine({ partials }).compile(page);
  return new Function(`return ${renderer}`)();
}

async function precompiled(folder) {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(inProject(''), join(folder, 'node_modules/stowlit'), 'junction');
  execFileSync(process.execPath, [inProject('dist/cli.mjs'), 'build', 'views', '--out', 'built'], { cwd: folder });
  const { render } = await import(pathToFileURL(join(folder, 'built/index.js')));
  return (data) => render('table', data);
}

export default async function backEnds({ seconds }) {
  const relativeTo = folderWith({
    'package.json': '{ "type": "module" }',
    'views/table.html': page,
    'views/partials/row.html': partials.row,
  });
  const partialsURL = await serveFiles({ 'table.html': page, 'row.html': partials.row });
  const url = await privateRedis();
  const memory = new MemoryCachier();
  await memory.register(entries);
  const renderers = Object.entries({
    memory: rendererOn(memory),
    files: rendererOn(new FileCachier({ relativeTo })),
    'watched files': rendererOn(new FileCachier({ relativeTo, watchPaths: true })),
    HTTP: rendererOn(new HttpCachier({ partialsURL })),
    IndexedDB: await rendererFromDatabase(IndexedDBCachier, {}),
    LevelDB: await rendererFromDatabase(LevelCachier, { relativeTo }),
    ...(url && { Redis: await rendererFromDatabase(RedisCachier, { url }) }),
    serialized: await serialized(),
    precompiled: await precompiled(relativeTo),
  });

  const results = [];
  // The small page shows a cost for each render, which the large one would hide.
  for (const rows of [100, 5]) {
    const data = tableData(rows);
    const renders = renderers.map(([name, render]) => [name, () => render(data)]);
    const figures = await race(renders, { seconds: seconds * 0.75 });
    const [slowest] = Object.keys(figures).sort((a, b) => figures[b] - figures[a]);
    const checks = [atMost(`Time of the slowest (${slowest}) against memory`, figures[slowest] / figures.memory, 1.1)];
    results.push({ title: `Warm renders on each back end, ${rows} rows`, unit: 'µs', figures, checks });
  }
  return results;
}
