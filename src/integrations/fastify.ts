import type { FastifyPluginAsync, FastifyReply } from 'fastify';
import type { Engine } from '../engine/engine.ts';
import type { Options } from '../options/index.ts';
import { checkEngine, contentTypeOf, type Page, renderFor, streamFor } from './responses.ts';

declare module 'fastify' {
  interface FastifyReply {
    /** Data for every page that this reply renders. */
    locals: Record<string, unknown>;
    /** Renders a page and sends it. */
    view(name: string, data?: object, options?: Options): FastifyReply;
    /** Like `view`, but sends each part of the page as soon as it is ready. */
    viewStream(name: string, data?: object, options?: Options): FastifyReply;
  }
}

/** What the plugin is registered with. */
export interface FastifyViewOptions {
  engine: Engine;
}

async function withLocals({ locals }: FastifyReply, data: object = {}): Promise<object> {
  return Object.keys(locals ?? {}).length ? { ...locals, ...(await data) } : data;
}

/** Adds `reply.view`, `reply.viewStream` and `reply.locals`. */
const fastifyViews: FastifyPluginAsync<FastifyViewOptions> = async (fastify, { engine }) => {
  checkEngine(engine, 'app.register(views, { engine })');
  const sending = (bodyFor: (page: Page) => Promise<unknown>) =>
    function (this: FastifyReply, name: string, given?: object, options?: Options): FastifyReply {
      withLocals(this, given)
        .then(async (data) => {
          const body = await bodyFor({ engine, name, data, options, response: this.raw });
          if (this.raw.destroyed) return;
          if (!this.hasHeader('content-type')) this.type(contentTypeOf(engine, name));
          this.send(body);
        })
        .catch((error) => void (this.raw.destroyed || this.send(error)));
      return this;
    };
  fastify.decorateReply('view', sending(renderFor));
  fastify.decorateReply('viewStream', sending(streamFor));
  fastify.addHook('onRequest', (_request, reply, done) => {
    reply.locals ??= {};
    done();
  });
};

Object.assign(fastifyViews, {
  // Fastify would otherwise keep the additions inside the plugin's own scope.
  [Symbol.for('skip-override')]: true,
  [Symbol.for('fastify.display-name')]: 'stowlit',
  // `require` gives the plugin itself, and code that was written for the ES module looks here.
  default: fastifyViews,
});

export default fastifyViews;
