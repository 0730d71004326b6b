// Renders the atlas as a static site, into ./out or the folder given.
import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Engine, FileCachier } from 'stowlit';
import { countries, countryPage, globals, indexPage, squareKilometres } from './countries.js';
import { dataFolder, localMap, worldMap } from './maps.js';

const here = import.meta.dirname;
const out = resolve(process.argv[2] ?? join(here, 'out'));

const engine = Engine.create(new FileCachier({ relativeTo: here, globals }));
engine.registerHelper(squareKilometres);

let rendering = 0;
async function publish(file, template, data) {
  const start = performance.now();
  const text = await engine.render(template, data);
  rendering += performance.now() - start;
  await writeFile(join(out, file), text);
}

for (const folder of ['flags', 'maps']) await mkdir(join(out, folder), { recursive: true });
await copyFile(join(here, 'public/atlas.css'), join(out, 'atlas.css'));
await publish('index.html', 'index', { ...indexPage(), world: worldMap() });
for (const country of countries) {
  await publish(`${country.id}.html`, 'country', countryPage(country));
  await publish(`maps/${country.id}.svg`, 'map.svg', localMap(country));
  await copyFile(join(dataFolder, `${country.id}.svg`), join(out, `flags/${country.id}.svg`));
}
await engine.close();

const total = (performance.now() / 1000).toFixed(1);
console.log(`Rendered ${countries.length + 1} pages and ${countries.length} maps in ${Math.round(rendering)} ms`);
console.log(`(${total} s with loading the data, drawing the maps and writing the files).`);
console.log(`They are in ${out}`);
console.log(`Open ${pathToFileURL(join(out, 'index.html'))}`);
