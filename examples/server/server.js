// Serves the atlas. Edit a file in ../atlas/views and reload to see the change.
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { Engine, FileCachier } from 'stowlit';
import { expressViews } from 'stowlit/express';
import { countriesById, countryPage, globals, indexPage, squareKilometres } from '../atlas/countries.js';
import { dataFolder, localMap, worldMap } from '../atlas/maps.js';

const { PORT = 3000, PANEL_DELAY = 1200 } = process.env;
const atlas = join(import.meta.dirname, '../atlas');
const world = worldMap();

const engine = Engine.create(new FileCachier({ relativeTo: atlas, watchPaths: true, globals }));
engine.registerHelper(squareKilometres);

/** Stands in for a slow query. The rest of the page does not wait for it. */
async function* slowly(rows) {
  await sleep(Number(PANEL_DELAY));
  yield* rows;
}

const app = express();
expressViews(app, engine);

app.use((_request, response, next) => {
  response.locals.nonce = randomBytes(16).toString('base64');
  response.set('Content-Security-Policy', `script-src 'nonce-${response.locals.nonce}'; base-uri 'none'`);
  next();
});

app.param('id', (request, _response, next, id) => {
  request.country = countriesById.get(id);
  next(request.country ? undefined : 'route');
});

app.get(['/', '/index.html'], (request, response) => {
  response.render('index', { ...indexPage(String(request.query.q ?? '').trim()), world });
});

app.get('/:id.html', ({ country }, response) => {
  const page = countryPage(country);
  response.renderStream('country', { ...page, ranking: slowly(page.ranking) }, { nonce: response.locals.nonce });
});

app.get('/maps/:id.svg', ({ country }, response) => response.render('map.svg', localMap(country)));
app.get('/flags/:id.svg', ({ country }, response) => response.sendFile(`${country.id}.svg`, { root: dataFolder }));
app.use(express.static(join(atlas, 'public')));

const server = app.listen(Number(PORT), '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`The atlas is at http://127.0.0.1:${server.address().port}/`);
});
