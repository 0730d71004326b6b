import { defer, handled, ignore, isThenable, pieces, resolve, settle, waiting } from './gaps.ts';
import { includeWith, load } from './include.ts';
import { capture, type Markup, promised } from './markup.ts';
import { printMarkup } from './print.ts';
import { BlockState, LevelState } from './state.ts';
import type { Eventually, Frame, Level, MarkupKind, Place, Reference, Render, Template } from './types.ts';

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

/**
 * Fills a block of the nearest template that has a layout. The first content stays, as a stream may have sent it.
 * A partial's gives way to that of the template that includes it, as which comes first depends on what is cached.
 */
export function block(frame: Frame, name: unknown, text: string): string {
  let owner: Frame | undefined = frame;
  while (owner && !owner.level && !owner.slots) owner = owner.parent;
  const level = owner?.level;
  const earlier = level?.blocks.get(`${name}`);
  if (level && (!earlier || earlier.from.depth > frame.depth)) {
    level.blocks.set(`${name}`, new BlockState(text, frame));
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
  return outermost ? show(frame, place, outermost, outermost.body, outermost.frame) : (fallback?.() ?? '');
}

/** A stream forgets rows once it has sent them, so text that is printed a second time is read into memory. */
function show(frame: Frame, place: Place, level: Level, text: string, from: Frame): string {
  const { render } = frame;
  if (render.stream && waiting(text, render)) {
    level.shown ??= new Set();
    if (level.shown.has(text)) handled(resolve(text, render));
    level.shown.add(text);
  }
  return printMarkup(text, from.template.mode, frame, place);
}

const unlessEmpty = (value: Eventually<Markup>): unknown =>
  isThenable(value) ? promised(value.then(unlessEmpty) as Promise<Markup>) : `${value}` && value;

/** A slot as a value. An empty one is falsy, so that a layout can leave out what would go around it. */
export const slotValue = (frame: Frame, text: string, kind?: () => MarkupKind): unknown =>
  unlessEmpty(capture(frame, text, kind));

/** The same, once it is known whether the slot is empty. The list keeps unfinished content from being awaited too. */
export function decidedSlot(frame: Frame, text: string, kind?: () => MarkupKind): Eventually<[unknown]> {
  const value = slotValue(frame, text, kind);
  return isThenable(value) ? hasText(text, frame.render).then((has) => [has ? value : '']) : [value];
}

async function hasText(text: string, render: Render): Promise<boolean> {
  const all = pieces(text, render);
  if (all.some((piece) => (typeof piece === 'string' ? piece : piece.placeholder !== undefined))) return true;
  for (const gap of all) if (typeof gap !== 'string' && (await hasText(await gap.text, render))) return true;
  return false;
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
      ? show(frame, place, level, filled.text, filled.from)
      : search(frame, place, name, outermost, level, fallback);
  };
  const { render } = frame;
  if (level.blocks.has(name) || !waiting(level.body, render)) return print();

  const { template } = level.frame;
  const missing = (): boolean => !level.blocks.has(name);
  const mayFill = (template.fillsLate && fills(template, name)) || partialsFill(level.frame, template, name, new Set());
  if (!mayFill) return print();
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

/** Whether anything that a template includes has a block of this name. It waits only for what is not in memory. */
function partialsFill(frame: Frame, template: Template, name: string, seen: Set<Template>): Eventually<boolean> {
  if (template.computed) return true;
  seen.add(template);
  const ask = (partial: Template): Eventually<boolean> =>
    !seen.has(partial) && (fills(partial, name) || partialsFill(frame, partial, name, seen));
  const answers = template.sites.map((site) => {
    try {
      const partial = !site.apart && load({ ...frame, template, at: site.at }, site);
      return isThenable(partial) ? partial.then(ask).catch(ignore) : partial && ask(partial);
    } catch {
      // The include reports that itself, if it is reached.
      return false;
    }
  });
  return answers.includes(true) || (answers.some(isThenable) && Promise.all(answers).then((all) => all.includes(true)));
}
