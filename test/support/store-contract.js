// What every store must do. It imports nothing, so that it runs in a browser as well as under a test runner.

const show = (value) =>
  JSON.stringify(value, (_, each) => (each instanceof Uint8Array ? [...each] : each)) ?? 'undefined';

function same(actual, expected) {
  if (show(actual) !== show(expected)) {
    throw new Error(`Expected ${show(expected).slice(0, 300)}, but got ${show(actual).slice(0, 300)}`);
  }
}

async function eventually(check) {
  for (const end = Date.now() + 10_000; ; await new Promise((resolve) => setTimeout(resolve, 10))) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

/** A store may give text back as its UTF-8 bytes. */
async function textOf(store, key) {
  const content = (await store.get(key))?.content;
  return typeof content === 'object' ? new TextDecoder('utf-8', { ignoreBOM: true }).decode(content) : content;
}

const keysOf = async (store) => [...(await store.list())].sort();
const DERIVED = '.stowlit/code/nav.html';

/**
 * Each case has a name, what it `needs`, and `run({ store, open, openElsewhere })`. `store` is new and empty,
 * `open()` gives another store on the same records, and `openElsewhere()` one on different records.
 * A need is a method of the store, `shared` (stores see the same records), `drains` (on close) or `deletesSources`.
 */
export const storeContract = [
  {
    name: 'a missing key is undefined',
    needs: [],
    async run({ store }) {
      for (const key of ['nav.html', 'no/such/folder.html', '__proto__', 'constructor', DERIVED]) {
        same(await store.get(key), undefined);
      }
    },
  },
  {
    name: 'text comes back exactly',
    needs: ['set'],
    async run({ store }) {
      const texts = ['', '123', 'null', 'true', '{"a":1}', ' x\r\n', '\0', '`${x}\\', 'é日本😀\u2028', 'x'.repeat(2e6)];
      for (const [index, content] of texts.entries()) await store.set(`t${index}.html`, { content });
      for (const [index, content] of texts.entries()) same(await textOf(store, `t${index}.html`), content);
    },
  },
  {
    name: 'bytes come back exactly',
    needs: ['set'],
    async run({ store }) {
      const content = Uint8Array.from({ length: 20_000 }, (_, index) => 255 - (index % 256));
      await store.set('bytes.html', { content });
      same([...(await store.get('bytes.html')).content], content);
    },
  },
  {
    name: 'a derived record keeps its meta',
    needs: ['set'],
    async run({ store }) {
      const meta = { etag: '"a"', expires: 5, nested: { list: [1, null] } };
      await store.set(DERIVED, { content: 'code', meta });
      same([await textOf(store, DERIVED), (await store.get(DERIVED)).meta], ['code', meta]);
    },
  },
  {
    name: 'keys stay apart',
    needs: ['set', 'list'],
    async run({ store }) {
      const keys = ['a.html', 'a/b.html', 'a b/ü 日本.html', '__proto__', 'a!b.html', '[a].html', '😀.html'].sort();
      for (const key of keys) await store.set(key, { content: key });
      same(await keysOf(store), keys);
      for (const key of keys) same(await textOf(store, key), key);
    },
  },
  {
    name: 'a write replaces the old record',
    needs: ['set'],
    async run({ store }) {
      await store.set('a.html', { content: 'a longer, older text' });
      await store.set('a.html', { content: 'new' });
      same(await textOf(store, 'a.html'), 'new');
    },
  },
  {
    name: 'concurrent writes all arrive',
    needs: ['set'],
    async run({ store }) {
      const keys = Array.from({ length: 40 }, (_, index) => `rows/${index}.html`);
      await Promise.all(keys.map((key) => store.set(key, { content: key })));
      same(await Promise.all(keys.map((key) => textOf(store, key))), keys);
    },
  },
  {
    name: 'setMany writes every record, and takes an empty list',
    needs: ['setMany'],
    async run({ store }) {
      await store.setMany([]);
      await store.setMany([
        ['a.html', { content: 'A' }],
        ['b/c.html', { content: '' }],
      ]);
      same([await textOf(store, 'a.html'), await textOf(store, 'b/c.html')], ['A', '']);
    },
  },
  {
    name: 'a derived record can be deleted, twice',
    needs: ['set', 'delete'],
    async run({ store }) {
      await store.set('nav.html', { content: 'source' });
      await store.set(DERIVED, { content: 'code' });
      await store.delete(DERIVED);
      await store.delete(DERIVED);
      same([await store.get(DERIVED), await textOf(store, 'nav.html')], [undefined, 'source']);
    },
  },
  {
    name: 'a source can be deleted',
    needs: ['set', 'list', 'deletesSources'],
    async run({ store }) {
      for (const key of ['a.html', 'b.html']) await store.set(key, { content: key });
      await store.delete('a.html');
      same([await store.get('a.html'), await keysOf(store)], [undefined, ['b.html']]);
    },
  },
  {
    name: 'entries gives what get gives',
    needs: ['set', 'entries'],
    async run({ store }) {
      same(await store.entries(), []);
      const keys = ['__proto__', 'a.html', 'b/c.html'];
      for (const key of keys) await store.set(key, { content: key });
      const entries = (await store.entries()).sort(([a], [b]) => (a < b ? -1 : 1));
      same(entries, await Promise.all(keys.map(async (key) => [key, await store.get(key)])));
    },
  },
  {
    name: 'close finishes pending writes, and the next call opens again',
    needs: ['set', 'close', 'shared', 'drains'],
    async run({ store, open }) {
      await store.close();
      const writing = store.set('a.html', { content: 'A' });
      await store.close();
      same(await textOf(await open(), 'a.html'), 'A');
      await writing;
      same(await textOf(store, 'a.html'), 'A');
    },
  },
  {
    name: 'calls that overlap with closes all succeed',
    needs: ['set', 'close', 'shared'],
    async run({ store }) {
      const writeAndRead = async (_, index) => {
        await store.set(`${index}.html`, { content: `${index}` });
        await store.close();
        same(await textOf(store, `${index}.html`), `${index}`);
        await store.close();
      };
      await Promise.all(Array.from({ length: 8 }, writeAndRead));
    },
  },
  {
    name: 'closing one store leaves another on the same records working',
    needs: ['set', 'close', 'shared'],
    async run({ store, open }) {
      const other = await open();
      await store.set('a.html', { content: 'A' });
      same(await textOf(other, 'a.html'), 'A');
      await store.close();
      same(await textOf(other, 'a.html'), 'A');
    },
  },
  {
    name: 'stores in different places share nothing',
    needs: ['set', 'list', 'delete'],
    async run({ store, openElsewhere }) {
      const other = await openElsewhere();
      await store.set(DERIVED, { content: 'mine' });
      await other.set('theirs.html', { content: 'theirs' });
      await other.delete(DERIVED);
      same([await keysOf(other), await store.get('theirs.html')], [['theirs.html'], undefined]);
      same(await textOf(store, DERIVED), 'mine');
    },
  },
  {
    name: "watch reports another store's writes, also when called again after a close",
    needs: ['set', 'watch', 'close', 'shared'],
    async run({ store, open }) {
      const other = await open();
      for (const key of ['first.html', 'second.html']) {
        const reported = [];
        await store.watch((changed) => reported.push(changed ?? key));
        await store.get(key);
        await other.set(key, { content: 'new' });
        await eventually(() => same(reported.includes(key), true));
        same(await textOf(store, key), 'new');
        await store.close();
      }
    },
  },
];

/** Whether a case applies to a store. `traits` says which needs hold that are not methods. */
export const applies = ({ needs }, store, traits) => needs.every((need) => traits[need] ?? need in store);

/** Runs one case. `create(place)` makes a store; the same `place` must give the same records. */
export async function runCase({ run }, create) {
  const place = `contract-${crypto.randomUUID()}`;
  const opened = [];
  const open = async (where) => {
    opened.push(await create(where));
    return opened.at(-1);
  };
  try {
    // One name starts the other, which is what a store that matches by prefix gets wrong.
    await run({ store: await open(place), open: () => open(place), openElsewhere: () => open(`${place}-2`) });
  } finally {
    for (const store of opened) await store.close?.();
  }
}
