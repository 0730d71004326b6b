import type { ContextSource, PageSource, Render } from '../../runtime/types.ts';
import type { Start } from '../scope.ts';

// Taken now, so that a test's fake timers cannot hold a render up.
const soon = process.getBuiltinModule('node:timers').setImmediate;

/** A wait costs more than many a render. So a busy process gets one in so many milliseconds, after a first burst. */
const INTERVAL = 50;
const BURST = 100;

/**
 * Has a render see an edit that was made just before it. The system has queued the news by then,
 * but the event loop has to come round to it.
 */
export class CatchUp {
  readonly #beforeRender: () => void;
  /** The global is a getter, which takes as long as reading the time. */
  readonly #clock = performance;
  #nextWait = -Infinity;

  constructor(beforeRender: () => void) {
    this.#beforeRender = beforeRender;
  }

  start<T>({ form, page, context, settings, sync }: Start<T>): T {
    if (!sync && this.#mayWait()) return form(...after(this.#poll(), page, context), settings);
    this.#beforeRender();
    return form(page(), context, settings, sync);
  }

  /** One edit makes more of them likely, so waiting is worth its cost again. */
  sawEdit(): void {
    this.#nextWait = -Infinity;
  }

  #mayWait(): boolean {
    const now = this.#clock.now();
    if (now < this.#nextWait) return false;
    this.#nextWait = Math.max(this.#nextWait, now - BURST * INTERVAL) + INTERVAL;
    return true;
  }

  #poll(): Promise<void> {
    // Twice, as the first may come before the loop has asked the system for events again.
    return new Promise((resolve) => soon(() => soon(resolve))).then(this.#beforeRender);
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
