import { describe, test } from 'vitest';
import { DatabaseStore } from '../../src/cachiers/database/store.ts';
import { FileStore } from '../../src/cachiers/files/store.ts';
import { DERIVED_PREFIX } from '../../src/cachiers/store.ts';
import { TemplateOpts } from '../../src/index.ts';
import { useDatabases } from '../support/databases.js';
import { mapStore } from '../support/map-store.js';
import { scratchFolder } from '../support/programs.js';
import { applies, runCase, storeContract } from '../support/store-contract.js';

/** The file store's keys are full paths, so this puts its root before the contract's. */
function fileStore(place, folder) {
  const root = `${folder}/${place}/`;
  const paths = { templatePath: root, partialsPath: root, contextPath: root, outputPath: `${folder}/out/${place}` };
  const store = new FileStore(new TemplateOpts(paths), folder);
  const full = (key) => (key.startsWith(DERIVED_PREFIX) ? key : root + key);
  return {
    get: (key) => store.get(full(key)),
    set: (key, record) => store.set(full(key), record),
    setMany: (entries) => store.setMany(entries.map(([key, record]) => [full(key), record])),
    delete: (key) => store.delete(full(key)),
    list: () => store.list().map((key) => store.pathOf(key)),
    watch: (onChange) => store.watch((key) => onChange(key && store.pathOf(key))),
    close: () => store.close(),
  };
}

const stores = [
  ...useDatabases().map((each) => ({
    ...each,
    sample: DatabaseStore.prototype,
    shared: true,
    deletesSources: true,
    drains: true,
  })),
  // Its cachier waits for pending writes before it closes the store.
  { name: 'file', store: fileStore, shared: true },
  { name: 'Map', store: () => mapStore(), deletesSources: true },
];

for (const { name, missing, store, sample = store('sample', '.'), ...traits } of stores) {
  describe.skipIf(missing)(`the ${name} store`, () => {
    for (const each of storeContract.filter((one) => applies(one, sample, traits))) {
      test(each.name, async () => {
        const folder = scratchFolder();
        await runCase(each, (place) => store(place, folder));
      });
    }
  });
}
