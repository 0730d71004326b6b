// The data of each page, from the world-countries package (ODbL 1.0).
import world from 'world-countries';

const alphabet = new Intl.Collator('en');
const languageNames = new Intl.DisplayNames('en', { type: 'language' });
const regionNames = ['Africa', 'Americas', 'Asia', 'Europe', 'Oceania', 'Antarctic'];
const folded = (text) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
const degrees = (angle, sides) => `${+Math.abs(angle).toFixed(1)}° ${sides[+(angle < 0)]}`;

// The data says `per` for Persian, a code that language tags do not use.
const languageTag = (code) => Intl.getCanonicalLocales(code === 'per' ? 'fa' : code)[0];

function countryOf(source) {
  const { name, idd, latlng } = source;
  const nativeNames = Object.entries(name.native).map(([code, { common, official }]) => ({
    tag: languageTag(code),
    language: source.languages[code] ?? languageNames.of(code),
    common,
    official,
  }));
  return {
    id: source.cca3.toLowerCase(),
    name: name.common,
    officialName: name.official,
    region: source.region,
    subregion: source.subregion,
    capitals: source.capital,
    // An unknown area is -1.
    area: source.area > 0 ? source.area : null,
    coordinates: latlng,
    position: `${degrees(latlng[0], 'NS')}, ${degrees(latlng[1], 'EW')}`,
    landlocked: source.landlocked,
    independent: source.independent,
    unMember: source.unMember,
    demonym: source.demonyms.eng.m,
    languages: Object.values(source.languages),
    currencies: Object.entries(source.currencies).map(([code, currency]) => ({ code, ...currency })),
    callingCode: idd.root + (idd.suffixes.length === 1 ? idd.suffixes[0] : ''),
    domains: source.tld,
    codes: [source.cca2, source.cca3, source.ccn3].filter(Boolean),
    borders: source.borders.map((code) => code.toLowerCase()),
    nativeNames,
    translations: Object.entries(source.translations)
      .map(([code, { common }]) => ({ tag: languageTag(code), language: languageNames.of(languageTag(code)), common }))
      .sort((a, b) => alphabet.compare(a.language, b.language)),
    keywords: folded([name.common, ...source.capital, ...nativeNames.map(({ common }) => common)].join('|')),
  };
}

export const countries = world.map(countryOf).sort((a, b) => alphabet.compare(a.name, b.name));
export const countriesById = new Map(countries.map((country) => [country.id, country]));

const bySize = countries.filter(({ area }) => area).sort((a, b) => b.area - a.area);

/** The data of the index: every country, or those that match a search. */
export function indexPage(query = '') {
  const found = countries.filter(({ keywords }) => keywords.includes(folded(query)));
  const regions = regionNames
    .map((name) => ({ name, countries: found.filter(({ region }) => region === name) }))
    .filter((region) => region.countries.length);
  return { query, count: found.length, regions };
}

/** The data of one country's page. */
export function countryPage(country) {
  const place = countries.indexOf(country);
  const rank = bySize.indexOf(country);
  const first = Math.min(Math.max(rank - 2, 0), bySize.length - 5);
  const peers = rank < 0 ? [] : bySize.slice(first, first + 5);
  return {
    country,
    neighbours: country.borders.map((id) => countriesById.get(id)),
    previous: countries.at(place - 1),
    next: countries[(place + 1) % countries.length],
    ranking: peers.map(({ id, name, area }, index) => ({
      rank: first + index + 1,
      id,
      name,
      area,
      percent: Math.round((area / peers[0].area) * 100),
    })),
  };
}

/** What every template can reach by name. */
export const globals = { site: 'Atlas', regionNames: regionNames.slice(0, 5) };

const numbers = new Intl.NumberFormat('en');

/** A helper for templates. */
export function squareKilometres(area) {
  return area ? `${numbers.format(area)} km²` : 'Unknown';
}
