// The country page of examples/atlas for the peers, partial for partial. They are spared two things: the layout
// is a plain pair of includes, and no URL is checked.
import { Engine, FileCachier } from 'stowlit';
import { countriesById, countryPage, globals, squareKilometres } from '../../examples/atlas/countries.js';
import { inProject } from '../support/surroundings.js';

/** stowlit renders the example's own files. */
export function atlasEngine(options) {
  const engine = Engine.create(new FileCachier({ relativeTo: inProject('examples/atlas'), globals, ...options }));
  engine.registerHelper(squareKilometres);
  return engine;
}

/** Switzerland has five neighbours and four native names, so every partial has work to do. */
export const atlasData = { ...countryPage(countriesById.get('che')), query: '', nonce: 'c3Rvd2xpdA' };

const helpers = {
  squareKilometres,
  joined: (items) => items.join(', '),
  money: (currencies) => currencies.map(({ name, code }) => `${name} (${code})`).join(', '),
  differ: (a, b) => a !== b,
  same: (a, b) => a === b,
  queryValue: (text) => encodeURIComponent(text),
  arrowKeys: (left, right) => JSON.stringify({ ArrowLeft: left, ArrowRight: right }).replaceAll('<', '\\u003c'),
};

const page = `{{include top}}{{include hero}}
<div class="wrap columns">
  <div>
    {{include natives}}
    {{include neighbours}}
    {{include ranking}}
  </div>
  {{include facts}}
</div>
<div class="wrap">
  {{include translations}}
  {{include pager}}
</div>
{{include bottom}}`;

const partials = {
  top: `<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <meta name="description" content="{{ it.country.officialName }}: its names, neighbours and outline.">
  <title>{{ it.country.name }} · {{ it.site }}</title>
  <link rel="icon" href="flags/{{ it.country.id }}.svg">
  <link rel="stylesheet" href="atlas.css">
</head>
<body>
  {{include header}}
  <main>
`,
  bottom: `</main>
  {{include footer}}
</body>
</html>
`,
  header: `<header class="top">
  <div class="wrap">
    <a class="brand" href="index.html">{{ it.site }}</a>
    <nav aria-label="Regions">{{each name of it.regionNames}}<a href="index.html#{{ name }}">{{ name }}</a>{{end}}</nav>
    <form action="index.html" role="search">
      <input type="search" name="q" value="{{ it.query }}" placeholder="Country or capital" aria-label="Search the atlas">
    </form>
  </div>
</header>
`,
  footer: `<footer>
  <p class="wrap">
    Data and outlines from <a href="https://github.com/mledoze/countries">world-countries</a>, under the
    <a href="https://opendatacommons.org/licenses/odbl/1.0/">Open Database License 1.0</a>, which does not cover its flags.
    Names and borders are that data set's. Rendered by stowlit.
  </p>
</footer>
`,
  flag: `<img class="flag" src="flags/{{ it.id }}.svg" alt="" loading="lazy">
`,
  hero: `<section class="hero country">
  <div class="wrap">
    <div>
      <p class="crumbs">
        <a href="index.html#{{ it.country.region }}">{{ it.country.region }}</a>{{if it.country.subregion}} / {{ it.country.subregion }}{{end}}
      </p>
      {{include flag { id: it.country.id } }}
      <h1>{{ it.country.name }}</h1>
      <p class="lede">{{ it.country.officialName }}</p>
      <ul class="tags">
        <li>{{if it.country.independent}}Independent{{else}}Territory or special status{{end}}</li>
        {{if it.country.unMember}}<li>UN member</li>{{end}}
        <li>{{if it.country.landlocked}}Landlocked{{else}}Has a coast{{end}}</li>
      </ul>
    </div>
    <figure>
      <img src="maps/{{ it.country.id }}.svg" width="400" height="400" alt="Map of {{ it.country.name }}">
      <figcaption>
        <a href="https://www.openstreetmap.org/search?query={{raw helpers.queryValue(it.country.name)}}">{{ it.country.position }}</a>
      </figcaption>
    </figure>
  </div>
</section>
`,
  natives: `{{if it.country.nativeNames.length}}
<section>
  <h2>In its own words</h2>
  <ul class="natives">
    {{each name of it.country.nativeNames}}
    <li>
      <small>{{ name.language }}</small>
      <b lang="{{ name.tag }}"><bdi>{{ name.common }}</bdi></b>
      {{if helpers.differ(name.official, name.common)}}<span lang="{{ name.tag }}"><bdi>{{ name.official }}</bdi></span>{{end}}
    </li>{{end}}
  </ul>
</section>{{end}}
`,
  card: `<li data-keywords="{{ it.place.keywords }}">
  <a class="card" href="{{ it.place.id }}.html">
    {{include flag { id: it.place.id } }}
    <span><b>{{ it.place.name }}</b><small>{{if it.place.capitals[0]}}{{ it.place.capitals[0] }}{{else}}No capital{{end}}</small></span>
  </a>
</li>
`,
  neighbours: `<section id="neighbours">
  <h2>Neighbours <small>{{ it.neighbours.length }}</small></h2>
  {{if it.neighbours.length}}<ul class="cards">{{each place of it.neighbours}}{{include card { place: place } }}{{end}}</ul>{{else}}<p class="quiet">{{ it.country.name }} has no land borders.</p>{{end}}
</section>
`,
  rankingRows: `{{each row of it.rows}}
<tr class="{{if helpers.same(row.id, it.id)}}current{{end}}">
  <td>{{ row.rank }}</td>
  <td><a href="{{ row.id }}.html">{{ row.name }}</a></td>
  <td><meter max="100" value="{{ row.percent }}" aria-hidden="true"></meter></td>
  <td>{{ helpers.squareKilometres(row.area) }}</td>
</tr>{{end}}
`,
  ranking: `{{if it.country.area}}
<section id="ranking">
  <h2>Closest in size</h2>
  <table>
    <thead><tr><th>Rank</th><th colspan="2">Country</th><th>Area</th></tr></thead>
    <tbody>{{include rankingRows { rows: it.ranking, id: it.country.id } }}</tbody>
  </table>
</section>{{end}}
`,
  fact: `{{if it.value}}<div><dt>{{ it.label }}</dt><dd>{{ it.value }}</dd></div>{{end}}
`,
  facts: `<section class="facts">
  <h2>In brief</h2>
  <dl>
    {{include fact { label: 'Capital', value: helpers.joined(it.country.capitals) } }}
    {{include fact { label: 'Area', value: helpers.squareKilometres(it.country.area) } }}
    {{include fact { label: 'Languages', value: helpers.joined(it.country.languages) } }}
    {{include fact { label: 'Money', value: helpers.money(it.country.currencies) } }}
    {{include fact { label: 'People', value: it.country.demonym } }}
    {{include fact { label: 'Calling code', value: it.country.callingCode } }}
    {{include fact { label: 'Domain', value: helpers.joined(it.country.domains) } }}
    {{include fact { label: 'ISO 3166', value: helpers.joined(it.country.codes) } }}
  </dl>
</section>
`,
  translations: `<section>
  <h2>Around the world</h2>
  <dl class="translations">
    {{each name of it.country.translations}}
    <div><dt>{{ name.language }}</dt><dd lang="{{ name.tag }}"><bdi>{{ name.common }}</bdi></dd></div>{{end}}
  </dl>
</section>
`,
  pager: `<nav class="pager" aria-label="Countries in order">
  <a rel="prev" href="{{ it.previous.id }}.html"><kbd>←</kbd> {{ it.previous.name }}</a>
  <a rel="next" href="{{ it.next.id }}.html">{{ it.next.name }} <kbd>→</kbd></a>
</nav>
<script nonce="{{ it.nonce }}">
  const pages = {{raw helpers.arrowKeys(it.previous.id, it.next.id)}};
  addEventListener('keydown', ({ key, target, altKey, metaKey }) => {
    if (pages[key] && target === document.body && !altKey && !metaKey) location.href = pages[key] + '.html';
  });
</script>
`,
};

export const peerAtlas = { page, partials, helpers };
export const peerAtlasData = { ...globals, ...atlasData };
