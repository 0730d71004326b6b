import { recipes } from './recipes.js';

const { Engine, IndexedDBCachier, html } = globalThis.stowlit;

const askCDN = async (method) => (await fetch('cdn', { method })).json();
let cdn = await askCDN('GET');

// Templates come from the CDN, and a copy of each is kept in IndexedDB.
const engine = Engine.create(
  new IndexedDBCachier({ dbLocName: 'larder', partialsURL: cdn.url, renderTimePolicy: 'read-write' }),
);

engine.registerHelper(function amount(value) {
  const quarters = Math.max(1, Math.round(value * 4));
  return value >= 10 ? Math.round(value) : `${quarters >> 2 || ''}${['', '¼', '½', '¾'][quarters % 4]}`;
});

let servings = 4;

const status = () => html`
  <span class="light ${cdn.up ? 'up' : 'down'}"></span>
  <p>${
    cdn.up
      ? html`<b>The CDN is up.</b> Its templates are now kept in IndexedDB. Stop it, then reload.`
      : html`<b>The CDN is down.</b> Reload: the page is rendered from the copies in IndexedDB.`
  }</p>
  <button data-cdn="${cdn.up ? 'DELETE' : 'PUT'}">${cdn.up ? 'Stop' : 'Start'} the CDN</button>`;

const failure = ({ code, reason }) => html`
  <p class="failure"><b>${code}</b> ${reason} Nothing has been kept yet: start the CDN once.</p>`;

async function show() {
  const recipe = recipes.find(({ id }) => `#${id}` === location.hash) ?? recipes[0];
  document.querySelector('#status').innerHTML = status();
  document.querySelector('#app').innerHTML = await engine.render('page', { recipes, recipe, servings }).catch(failure);
}

addEventListener('hashchange', show);
addEventListener('click', async ({ target: { dataset } }) => {
  if (dataset.cdn) cdn = await askCDN(dataset.cdn);
  else if (dataset.servings) servings = Number(dataset.servings);
  else return;
  await show();
  // The button that was pressed has been replaced.
  document.querySelector(dataset.cdn ? '[data-cdn]' : `[data-step="${dataset.step}"]`)?.focus();
});
await show();
