import { createRenderer, type Renderer, Root, rootOf } from '../../cachiers/renderer.ts';
import type { Build } from '../../cachiers/source.ts';
import { run } from '../../cachiers/steps.ts';
import { originAt } from '../../runtime/errors.ts';
import type { Template } from '../../runtime/types.ts';

/** The source of a function for a place with no files: it has every partial whose name is written out. */
export function clientSource(renderer: Renderer): string {
  const root = rootOf(renderer);
  const { scope, page } = root;
  const reached = new Set<Template>([(run(root.build(true)) as Build).template]);
  for (const template of reached) {
    for (const { name, beside, at } of template.sites) {
      const partial = new Root(scope, { name, role: 'partial', from: originAt(template, at), written: true, beside });
      try {
        reached.add((run(partial.build(true)) as Build).template);
      } catch {
        // It fails when it is included, if it ever is.
      }
    }
  }
  return createRenderer(new Root(scope.with({ renderTimePolicy: 'none' }), page)).toString();
}
