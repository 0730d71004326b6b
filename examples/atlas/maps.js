// Turns the outlines in world-countries into SVG paths.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { countries } from './countries.js';

const { sin, cos, asin, acos, hypot, sqrt, min, max, PI } = Math;
const RADIANS = PI / 180;

/** Holds each country's flag and outline. */
export const dataFolder = join(dirname(createRequire(import.meta.url).resolve('world-countries')), 'data');

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const angleBetween = (a, b) => acos(min(dot(a, b), 1));
const unit = ([x, y, z]) => [x, y, z].map((part) => part / hypot(x, y, z));
const middleOf = (points) => unit([0, 1, 2].map((axis) => points.reduce((sum, point) => sum + point[axis], 0)));

/** A point on the unit sphere, followed by its longitude and latitude. */
function pointAt([east, north]) {
  const [longitude, latitude] = [east * RADIANS, north * RADIANS];
  return [cos(latitude) * cos(longitude), cos(latitude) * sin(longitude), sin(latitude), longitude, latitude];
}

function ringOf(coordinates) {
  const points = coordinates.map(pointAt);
  const middle = middleOf(points);
  const radius = acos(points.reduce((least, point) => min(least, dot(point, middle)), 1));
  return { points, middle, radius, thinned: new Map() };
}

/** A ring without the points that are closer together than `step`. */
function thin(ring, step) {
  if (!ring.thinned.has(step)) {
    const near = cos(step);
    const kept = [];
    for (const point of ring.points) if (!kept.length || dot(point, kept.at(-1)) < near) kept.push(point);
    ring.thinned.set(step, kept);
  }
  return ring.thinned.get(step);
}

const outlines = countries.map((country) => {
  const { geometry } = JSON.parse(readFileSync(join(dataFolder, `${country.id}.geo.json`), 'utf8')).features[0];
  const rings = geometry?.coordinates.flat(geometry.type === 'Polygon' ? 0 : 1) ?? [];
  return { country, rings: rings.map(ringOf) };
});

const lineOf = (points, project) => `M${points.map((point) => project(point).map(Math.round).join(' ')).join(' ')}`;
const pathOf = (rings, step, project) =>
  rings
    .map((ring) => thin(ring, step))
    .filter((points) => points.length > 2)
    .map((points) => `${lineOf(points, project)}Z`)
    .join('');

/** Every country in the Equal Earth projection, for a view 2400 wide. */
export function worldMap() {
  const project = ([, , , longitude, latitude]) => {
    const t = asin((sqrt(3) / 2) * sin(latitude));
    const slope = 1.340264 - 0.243318 * t ** 2 + 0.006251 * t ** 6 + 0.034164 * t ** 8;
    const y = 1.340264 * t - 0.081106 * t ** 3 + 0.000893 * t ** 7 + 0.003796 * t ** 9;
    return [1200 + (440 * 2 * longitude * cos(t)) / (sqrt(3) * slope), 580 - 440 * y];
  };
  return outlines
    .filter(({ country }) => country.region !== 'Antarctic')
    .map(({ country, rings }) => ({ country, path: pathOf(rings, 1 / 128, project) }))
    .filter(({ path }) => path);
}

/** The globe from above one country, close enough for it to fill a view 1000 wide. */
export function localMap(country) {
  const own = outlines.find((outline) => outline.country === country).rings;
  const main = own.reduce((a, b) => (b.radius > a.radius ? b : a), ringOf([country.coordinates.toReversed()]));
  // Far-off territories would shrink the mainland to a speck.
  const isNear = (ring) => angleBetween(ring.middle, main.middle) < main.radius * 2.5 + 0.03;
  const homeland = [main, ...own].filter((ring) => isNear(ring) || ring.radius > max(main.radius / 2, 0.05));
  const points = homeland.flatMap((ring) => thin(ring, main.radius / 4));
  const ends = (axis, sign) => points.reduce((a, b) => (b[axis] * sign > a[axis] * sign ? b : a));
  const centre = middleOf([0, 1, 2].flatMap((axis) => [ends(axis, 1), ends(axis, -1)]));
  const extent = max(...points.map((point) => angleBetween(point, centre)));
  // What is too small to draw is marked in its surroundings.
  const tiny = extent < 0.001;
  const reach = tiny ? 0.08 : min(max(extent * 1.45, 0.004), 1.2);

  const east = unit([-centre[1], centre[0], 0]);
  const north = [-centre[2] * east[1], centre[2] * east[0], centre[0] * east[1] - centre[1] * east[0]];
  const project = (point) => {
    const [x, y] = [dot(point, east) / sin(reach), dot(point, north) / sin(reach)];
    // What lies beyond the view is drawn along a circle just outside it.
    const scale = dot(point, centre) < cos(reach * 1.07) ? 530 / hypot(x, y) : 500;
    return [500 + x * scale, 500 - y * scale];
  };
  const step = 2 ** Math.round(Math.log2(reach / 150));
  const isVisible = (ring) => angleBetween(ring.middle, centre) - ring.radius < reach;
  const lands = outlines
    .map(({ country: { id }, rings }) => ({
      role: id === country.id ? 'self' : country.borders.includes(id) ? 'neighbour' : 'other',
      path: pathOf(rings.filter(isVisible), id === country.id ? step / 2 : step, project),
    }))
    .filter(({ path }) => path)
    .sort((a, b) => a.role.localeCompare(b.role));
  return { country, lands, tiny };
}
