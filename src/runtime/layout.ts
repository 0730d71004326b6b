import { defer, handled, ignore, settle, waiting } from './gaps.ts';
import { includeWith, load } from './include.ts';
import { printMarkup } from './print.ts';
import { LevelState } from './state.ts';
import type { Frame, Level, Place, Reference, Template } from './types.ts';

/** Starts a template that may call `layout`, so that its blocks have somewhere to go. */
export function openLevel(frame: Frame): void {
  frame.level = new LevelState(frame);
}

export function layout(frame: Frame, target: Reference, extras: unknown[]): string {
  const { at, level } = frame;
  if (!level || !target.name) return '';
  frame.wrap = (body, place) => {
    level.body = body;
    frame.at = at;
    return includeWith(frame, target, place, extras, level);
  };
  return '';
}

/** Fills a block of the nearest template that has a layout. The first content stays, as a stream may have sent it. */
export function block(frame: Frame, name: unknown, text: string): string {
  let owner: Frame | undefined = frame;
  while (owner && !owner.level && !owner.slots) owner = owner.parent;
  const level = owner?.level;
  if (level && !level.blocks.has(`${name}`)) {
    level.blocks.set(`${name}`, { text, mode: frame.template.mode });
    for (const listener of level.listeners ?? []) listener();
  }
  return '';
}

/** Prints the body, or without one the named block, in a layout or a partial of one. */
export function slot(frame: Frame, place: Place, name?: unknown, fallback?: () => string): string {
  let owner: Frame | undefined = frame;
  while (owner && !owner.slots) owner = owner.parent;
  const outermost = owner?.slots;
  if (name !== undefined) return search(frame, place, `${name}`, outermost, undefined, fallback);
  return outermost ? printMarkup(outermost.body, outermost.frame.template.mode, frame, place) : (fallback?.() ?? '');
}

/** Looks for a block in the levels around `passed`, from the innermost out, waiting for any that may still fill it. */
function search(
  frame: Frame,
  place: Place,
  name: string,
  outermost?: Level,
  passed?: Level,
  fallback?: () => string,
): string {
  if (outermost === passed) return fallback?.() ?? '';
  let level = outermost as Level;
  while (level.inner !== passed) level = level.inner as Level;
  const print = (): string => {
    const filled = level.blocks.get(name);
    return filled
      ? printMarkup(filled.text, filled.mode, frame, place)
      : search(frame, place, name, outermost, level, fallback);
  };
  const { render } = frame;
  if (level.blocks.has(name) || !waiting(level.body, render)) return print();

  const { template } = level.frame;
  const missing = (): boolean => !level.blocks.has(name);
  const mayFill = (template.fillsLate && fills(template, name)) || partialsFill(level.frame, template, name, new Set());
  const decided = new Promise<unknown>((done, failed) => {
    level.listeners = [...(level.listeners ?? []), () => missing() || done(0)];
    Promise.resolve(mayFill)
      .then((may) => (may ? settle(level.body, render) : undefined))
      .then(done, failed);
  });
  // Rows wait for the stream, and the stream waits here. So rows that stand in the way are read into memory.
  const start = (): unknown =>
    handled(Promise.resolve(mayFill).then((may) => (may ? settle(level.body, render, missing) : undefined)));
  return defer(frame, decided, print, 'a block', { start });
}

const fills = ({ blocks }: Template, name: string): boolean => blocks === true || !!blocks?.includes(name);

/** Whether anything that a template includes has a block of this name. */
async function partialsFill(frame: Frame, template: Template, name: string, seen: Set<Template>): Promise<boolean> {
  if (template.computed) return true;
  seen.add(template);
  const answers = template.sites
    .filter((site) => !site.apart)
    .map(async (site) => {
      const partial = await load({ ...frame, template, at: site.at }, site);
      return !seen.has(partial) && (fills(partial, name) || partialsFill(frame, partial, name, seen));
    });
  return (await Promise.all(answers.map((answer) => answer.catch(ignore)))).includes(true);
}
