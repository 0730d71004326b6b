import type { ContextSource, PageSource, Render } from '../../runtime/types.ts';
import type { Start } from '../scope.ts';
import { isPending } from '../steps.ts';

// Taken now, so that a test's fake timers cannot hold a render up.
const soon = process.getBuiltinModule('node:timers').setImmediate;

/** Saving a file takes longer than this many milliseconds, so renders that come closer together need not wait. */
const QUICKEST_SAVE = 0.015;

/**
 * Has a render see an edit that was made just before it. The system has queued the news by then,
 * but the event loop has to come round to it.
 */
export class CatchUp {
  readonly #beforeRender: () => void;
  /** The global is a getter, which takes as long as reading the time. */
  readonly #clock = performance;
  #lastRender = 0;
  #polling?: Promise<void>;

  constructor(beforeRender: () => void) {
    this.#beforeRender = beforeRender;
  }

  start<T>({ form, page, context, settings, sync }: Start<T>): T {
    if (sync) {
      this.#beforeRender();
      return form(page(), context, settings, sync);
    }
    if (this.#clock.now() - this.#lastRender > QUICKEST_SAVE) this.#poll();
    const polling = this.#polling;
    const result = polling ? form(...after(polling, page, context), settings) : form(page(), context, settings);
    if (isPending(result)) result.then(this.#rendered, this.#rendered);
    this.#rendered();
    return result;
  }

  readonly #rendered = (): void => {
    this.#lastRender = this.#clock.now();
  };

  #poll(): void {
    // Twice, as the first may come before the loop has asked the system for events again.
    const polling = new Promise((resolve) => soon(() => soon(resolve))).then(() => {
      if (this.#polling === polling) this.#polling = undefined;
      this.#beforeRender();
    });
    this.#polling = polling;
  }
}

/** The page and the stored context, as they are once `polling` is over. */
function after(polling: Promise<void>, page: () => PageSource, context: ContextSource): [PageSource, ContextSource] {
  let found = page();
  const pageLater = async (render: Render) => {
    await polling;
    const { version } = render.settings.loader;
    if (version !== render.version) {
      // Nothing has run yet, so the render can still start from what holds now.
      Object.assign(render, { version });
      found = page();
    }
    return typeof found === 'function' ? found(render) : found;
  };
  return [pageLater, typeof context === 'function' ? (render: Render) => polling.then(() => context(render)) : context];
}
