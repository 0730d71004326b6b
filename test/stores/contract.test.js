import { describe, test } from 'vitest';
import { useDatabases } from '../support/databases.js';
import { applies, runCase, storeContract } from '../support/store-contract.js';

const stores = [...useDatabases().map((each) => ({ ...each, shared: true, deletesSources: true }))];

for (const { name, missing, store: create, ...traits } of stores) {
  describe.skipIf(missing)(`the ${name} store`, () => {
    for (const each of storeContract) {
      test(each.name, async ({ skip }) => {
        skip(!applies(each, await create('unused'), traits), 'the store does not offer this');
        await runCase(each, create);
      });
    }
  });
}
