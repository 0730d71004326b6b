/** A store on a Map that notes its calls. `gate`, if set, is awaited between a read and its answer. */
export function mapStore(contents = {}) {
  const records = new Map(Object.entries(contents).map(([key, content]) => [key, { content }]));
  const store = {
    records,
    gets: [],
    sets: [],
    async get(key) {
      store.gets.push(key);
      const record = records.get(key);
      await store.gate?.(key);
      return record;
    },
    async set(key, record) {
      store.sets.push(key);
      records.set(key, structuredClone(record));
    },
    delete: async (key) => records.delete(key),
    list: async () => [...records.keys()],
    watch(onChange) {
      store.report = onChange;
    },
    /** What another writer would do. */
    change(key, content) {
      if (content === undefined) records.delete(key);
      else records.set(key, { content });
      store.report(key);
    },
  };
  return store;
}

/** A promise, with the function that resolves it as `open`. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return Object.assign(opened, { open });
}

/** The error of a call that has to fail. */
export async function failureOf(call) {
  try {
    await (typeof call === 'function' ? call() : call);
  } catch (error) {
    return error;
  }
  throw new Error('It did not fail.');
}
