// EJS's `include`, which gives a string.
import { originAt } from './errors.ts';
import { defer, ignore, isThenable } from './gaps.ts';
import { include, site } from './include.ts';
import { plain } from './print.ts';
import type { Data, Frame, Reference, Site, Template } from './types.ts';

const MOST_NAMES = 256;

export function ejsInclude(frame: Frame, target: Site, data: unknown): string {
  if (isThenable(data)) return defer(frame, data, (settled) => ejsInclude(frame, target, settled));
  target.urgent = true;
  // A copy, as the caller may reuse its object before a partial that is not in memory has arrived.
  return target.name && include(frame, target, plain, { ...(data as Data) });
}

/** Gives a site for each name that one include computes, so that these are warm too. */
export function ejsNames(at: number): (computed: Reference) => Site {
  const sites = new Map<string, Site>();
  return ({ name }) => {
    let known = sites.get(name);
    if (!known) {
      if (sites.size >= MOST_NAMES) sites.clear();
      known = { ...site(name, at, false, false, true), written: false };
      sites.set(name, known);
    }
    return known;
  };
}

/** Loads partials and all that they name. A failure is left for the include to report, if it runs. */
function loadAll(frame: Frame, from: Template, sites: Site[], seen: Set<Template>): Promise<unknown> | undefined {
  const { version, settings } = frame.render;
  const waits = sites.map((target) => {
    const accept = (template: Template): unknown => {
      Object.assign(target, { template, version });
      return (
        seen.size < MOST_NAMES && !seen.has(template) && loadAll(frame, template, template.sites, seen.add(template))
      );
    };
    try {
      const found = settings.loader.load({ ...target, urgent: true }, originAt(from, target.at), frame);
      return isThenable(found) ? found.then(accept, ignore) : accept(found);
    } catch {
      return undefined;
    }
  });
  return waits.some(isThenable) ? Promise.all(waits) : undefined;
}

/** Runs a template once the partials that its callbacks include are in memory, as a callback cannot wait for one. */
export function ejsNeeding(sites: Site[]): (frame: Frame, run: () => string) => string {
  let loaded: number | undefined;
  return (frame, run) => {
    const { version, sync } = frame.render;
    if (loaded === version || sync) return run();
    const ready = (): string => {
      loaded = version;
      return run();
    };
    const loading = loadAll(frame, frame.template, sites, new Set());
    return loading ? defer(frame, loading, ready) : ready();
  };
}
