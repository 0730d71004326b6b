import { atlasData, atlasEngine, peerAtlas, peerAtlasData } from '../pages/atlas.js';
import { peerEntries } from '../peers/index.js';
import { race } from '../support/race.js';
import { fasterWithIncludes } from '../support/targets.js';

export default async function atlas(settings) {
  const engine = atlasEngine();
  const figures = await race(
    [['stowlit', () => engine.render('country', atlasData)], ...peerEntries(peerAtlas, peerAtlasData)],
    settings,
  );
  await engine.close();
  const checks = fasterWithIncludes(figures, 1.5);
  return { title: 'An atlas page', unit: 'µs', figures, checks };
}
