import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { Engine } from '../engine/engine.ts';
import type { Options } from '../options/index.ts';
import { checkEngine, contentTypeOf, renderFor, streamFor } from './responses.ts';
import { answer, contextOf, type ViewCallback } from './view-engine.ts';

declare global {
  namespace Express {
    interface Response {
      /** Like `render`, but sends each part of the page as soon as it is ready. Added by `expressViews`. */
      renderStream(name: string, data?: object, options?: Options): void;
    }
  }
}

/** The part of an Express application that `expressViews` needs. */
export interface ExpressApp {
  set(setting: string, value: unknown): unknown;
  response: object;
}

interface Response extends ServerResponse {
  app: { locals: object; get(setting: string): unknown };
  req: ServerResponse['req'] & { next(error: unknown): void };
  locals: object;
  send(text: string): void;
  /** Added by the compression middleware. */
  flush?(): void;
}

/** Carries the response through `app.render`, under a key that no data can have. */
const RESPONSE = Symbol('response');

/** Makes `res.render` and `app.render` use an engine, whatever its store, and adds `res.renderStream`. */
export function expressViews(app: ExpressApp, engine: Engine): void {
  checkEngine(engine, 'expressViews(app, engine)');

  // Express's own view class wants a file on disk.
  class View {
    constructor(readonly path: string) {}

    render(locals: { [RESPONSE]?: Response }, done: ViewCallback): void {
      const response = locals[RESPONSE];
      const { [RESPONSE]: _, ...data } = contextOf(locals);
      answer(response ? renderFor({ engine, name: this.path, data, response }) : engine.render(this.path, data), done);
    }
  }
  app.set('view', View);
  // The engine has a bounded cache. Express's would keep every name that was ever asked for.
  app.set('view cache', false);

  const setType = (response: Response, name: string): unknown =>
    response.hasHeader('Content-Type') || response.setHeader('Content-Type', contentTypeOf(engine, name));
  const { render } = app.response as { render(name: string, data?: object, done?: ViewCallback): void };

  Object.assign(app.response, {
    render(this: Response, name: string, data?: object | ViewCallback, callback?: ViewCallback): void {
      // A mounted app inherits this method, but has views of its own.
      if (this.app.get('view') !== View) return void render.call(this, name, data, callback);
      const { next } = this.req;
      const send: ViewCallback = (error, text) => {
        if (this.destroyed) return;
        if (error) return next(error);
        try {
          setType(this, name);
          this.send(text as string);
        } catch (thrown) {
          next(thrown);
        }
      };
      const done = typeof data === 'function' ? (data as ViewCallback) : callback;
      // A callback may want the text for something else, such as a mail, after the response has ended.
      render.call(this, name, done ? { ...data } : { ...data, [RESPONSE]: this }, done ?? send);
    },

    renderStream(this: Response, name: string, data?: object, options?: Options): void {
      const { next } = this.req;
      const locals = { ...this.app.locals, ...this.locals, ...data };
      streamFor({ engine, name, data: locals, options, response: this })
        .then((body) => {
          if (this.destroyed) return;
          setType(this, name);
          const sent = pipeline(body, this);
          if (this.flush) body.on('data', () => this.flush?.());
          return sent;
        })
        .catch((error) => error?.code === 'ERR_STREAM_PREMATURE_CLOSE' || next(error));
    },
  });
}
