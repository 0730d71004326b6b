import { lookUp } from '../cachiers/loading/lookup.ts';
import { extensionOf, withoutExtension } from '../cachiers/source.ts';
import type { TemplateOpts } from '../options/index.ts';
import { splitQuery } from '../runtime/names.ts';
import type { Problem } from './problems.ts';
import type { Link, Surveyed } from './survey.ts';
import { shown } from './terminal.ts';

/** The names that a link may mean in a store, when it is written in the template stored as `from`. */
function meaningsOf({ name, beside }: Link, from: string, options: TemplateOpts): string[] {
  const origin = { name: withoutExtension(from, options.defaultExtension), source: '' };
  try {
    const wanted = { name: splitQuery(name)[0], role: 'partial' as const, from: origin, beside };
    return lookUp(wanted, { options, hasStore: true }).paths;
  } catch {
    // It leads above the root.
    return [];
  }
}

/**
 * Lays files out in a store's single key space, so that every written include finds what it found in the folders.
 * `partials/nav.html` becomes `nav.html`, and also keeps its longer name if a template uses that.
 */
export function nameInOneSpace(
  files: Surveyed[],
  options: TemplateOpts,
): { named: Map<string, Surveyed>; problems: Problem[] } {
  const byKey = new Map(files.map((file) => [file.key, file]));
  const named = new Map<string, Surveyed>();
  const problems: Problem[] = [];
  const refuse = ({ file }: Surveyed, message: string): unknown => problems.push({ file, kind: 'STORE', message });
  for (const file of files) {
    const rival = named.get(file.path);
    if (rival) refuse(file, `It would be stored as ${file.path}, and so would ${shown(rival.file)}. Rename one.`);
    else named.set(file.path, file);
  }
  if (problems.length) return { named, problems };
  // Names that are added on the way get their turn too.
  for (const [path, file] of named) {
    for (const link of file.links) {
      const target = byKey.get(link.target);
      if (!target) continue;
      const meanings = meaningsOf(link, path, options);
      const fits = (each: string): boolean => extensionOf(each, options) === extensionOf(target.path, options);
      const meant = meanings.find((each) => named.has(each)) ?? meanings.find(fits);
      if (meant && !named.has(meant) && meant.length <= target.key.length) named.set(meant, target);
      if (meant && named.get(meant) === target) continue;
      const advice = `Include it as "${withoutExtension(target.path, options.defaultExtension)}".`;
      refuse(file, `In a store, "${link.name}" would no longer find ${shown(target.file)}. ${advice}`);
    }
  }
  return { named, problems };
}
