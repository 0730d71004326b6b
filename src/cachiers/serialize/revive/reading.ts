// Runs inside a serialized renderer that can read. It sets up a real cachier, so it behaves as the live one does.
import type { AnyOptions } from '../../../options/index.ts';
import { fail } from '../../../runtime/errors.ts';
import type { Data } from '../../../runtime/types.ts';
import { type Cachier, SCOPE } from '../../cachier.ts';
import { evaluate } from '../../code/evaluate.ts';
import type { Wanted } from '../../loading/lookup.ts';
import { type Renderer, Root } from '../../renderer.ts';
import { createSource, type Draft } from '../../source.ts';
import { type Kept, leaveOn, remember, type Shelves, takeFrom } from './kept.ts';
import { setLibraryURL } from './packages.ts';

/** What such a renderer carries. */
export interface Reading {
  page: Draft | Omit<Wanted, 'params'>;
  params?: string;
  sources: Kept[];
  helpers: [name: string, source: string][];
  readFormatter?: string;
  /** What functions call to keep their names, if a bundler had them do so. */
  nameKeeper: string;
  /** Where stowlit is installed, and with it a database's package. */
  libraryURL?: string;
  sync: boolean;
}

/** What lies in a `sharedStore`. */
interface Stock {
  /** Grows whenever a renderer has left something. */
  revision: number;
  shelves: Shelves;
}

/** A cachier, and the page in it. */
interface Instance {
  cachier: Cachier;
  root: Root;
  /** For each set of options, the revision of the stock that it has taken in. */
  seen: WeakMap<object, number>;
  /** How many reads there had been when the stock was last added to. */
  left: number;
}

/** The version of the format is part of the name. */
const STOCK = 'stowlit.1';

export function reviveReading(Class: typeof Cachier, options: AnyOptions, globals: Data, carried: Reading): unknown {
  const { page, sync } = carried;
  const instances = new WeakMap<object, Instance>();
  const open = new Set<Cachier>();
  const close = (cachier: Cachier): unknown => open.delete(cachier) && cachier.close().catch(() => {});
  const closeUnused = new FinalizationRegistry(close);
  setLibraryURL(carried.libraryURL);

  function revive(name: string, source: string): () => never {
    const isMethod = !/^(async\s*)?(function\b|\(|[\w$]+\s*=>)/.test(source);
    const expression = isMethod ? `Object.values({${source}\n})[0]` : source;
    const code = `((${carried.nameKeeper})=>(${expression}\n))(named=>named)`;
    const func = evaluate(code, { name }, { useSourceURL: false } as never);
    return Object.defineProperty(func, 'name', { value: name }) as () => never;
  }

  function instanceFor(owner: object): Instance {
    const known = instances.get(owner);
    if (known) return known;
    const formatter = carried.readFormatter ? revive('readFormatter', carried.readFormatter) : undefined;
    const cachier = new Class({ ...options, globals }, formatter);
    for (const helper of carried.helpers) cachier.registerHelper(revive(...helper));
    const scope = cachier[SCOPE];
    for (const kept of carried.sources) remember(scope.loader.reader, kept);
    const params = carried.params === undefined ? undefined : new URLSearchParams(carried.params);
    const root = new Root(scope, 'role' in page ? { ...page, params } : createSource(page, scope.options), params);
    const instance = { cachier, root, seen: new WeakMap(), left: 0 };
    instances.set(owner, instance);
    open.add(cachier);
    if (owner !== instances) closeUnused.register(owner, cachier);
    return instance;
  }

  async function renderSharing(sharedStore: object, ...[context, ...how]: Parameters<Renderer>): Promise<string> {
    if (Object(sharedStore) !== sharedStore) fail('OPTION', 'The sharedStore must be an object.');
    const instance = instanceFor(sharedStore);
    const scope = instance.root.scopeFor(how[0], how[1], how[2]);
    const { reader } = scope.loader;
    const stock: Stock = Object.hasOwn(sharedStore, STOCK)
      ? Reflect.get(sharedStore, STOCK)
      : { revision: 0, shelves: {} };
    Reflect.set(sharedStore, STOCK, stock);
    if (instance.seen.get(reader) !== stock.revision) takeFrom(stock.shelves, reader);
    const { revision } = stock;
    instance.seen.set(reader, revision);
    try {
      return await instance.root.render(scope, context, false);
    } finally {
      const { reads, fetches } = reader.shared.counts;
      if (instance.left !== reads + fetches) {
        instance.left = reads + fetches;
        const isCurrent = stock.revision++ === revision;
        leaveOn(stock.shelves, reader, isCurrent);
        if (isCurrent) instance.seen.set(reader, stock.revision);
      }
    }
  }

  function render(...[context, given, readFormatter, writeFormatter, sharedStore]: Parameters<Renderer>): unknown {
    if (sharedStore != null && !sync) return renderSharing(sharedStore, context, given, readFormatter, writeFormatter);
    const { root } = instanceFor(instances);
    return root.render(root.scopeFor(given, readFormatter, writeFormatter), context, sync);
  }

  return Object.assign(sync ? render : async (...call: Parameters<Renderer>) => render(...call), {
    close: async (): Promise<void> => void (await Promise.all([...open].map((cachier) => cachier.close()))),
  });
}
