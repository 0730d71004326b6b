// The example server's country page sent in one piece, by the engine that ENGINE names.
import { randomBytes } from 'node:crypto';
import express from 'express';
import { expressViews } from 'stowlit/express';
import { countriesById, countryPage, globals } from '../../examples/atlas/countries.js';
import { atlasEngine, peerAtlas } from '../pages/atlas.js';
import { prepare } from '../peers/index.js';

const app = express();

function withStowlit() {
  expressViews(app, atlasEngine({ watchPaths: true }));
  return (response, data) => response.render('country', data);
}

/** The peer is called directly, which spares it Express's view lookup. */
function withPeer(name) {
  const { source, compile } = prepare(name, peerAtlas);
  const render = compile(source);
  return (response, data) => response.send(render({ ...globals, ...data }));
}

const answer = process.env.ENGINE === 'stowlit' ? withStowlit() : withPeer(process.env.ENGINE);

app.get('/:id.html', ({ params }, response) => {
  const nonce = randomBytes(16).toString('base64');
  response.set('Content-Security-Policy', `script-src 'nonce-${nonce}'; base-uri 'none'`);
  answer(response, { ...countryPage(countriesById.get(params.id)), query: '', nonce });
});

const server = app.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/`));
