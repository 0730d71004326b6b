import { atlasData, atlasEngine, peerAtlas, peerAtlasData } from '../pages/atlas.js';
import { peerEntries, peerNames } from '../peers/index.js';
import { race } from '../support/race.js';
import { fasterThan } from '../support/targets.js';

export default async function atlas(settings) {
  const engine = atlasEngine();
  const figures = await race(
    [['stowlit', () => engine.render('country', atlasData)], ...peerEntries(peerAtlas, peerAtlasData)],
    settings,
  );
  await engine.close();
  const checks = [fasterThan(figures, { names: peerNames, bound: 1.5 })];
  return { title: 'An atlas page', unit: 'µs', figures, checks };
}
