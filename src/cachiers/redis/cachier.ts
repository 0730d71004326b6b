import type { RedisClientType } from 'redis';
import type { RedisOptions, TemplateOpts } from '../../options/index.ts';
import { fail, TemplateError } from '../../runtime/errors.ts';
import { Cachier } from '../cachier.ts';
import type { Store } from '../store.ts';
import { redisStore } from './store.ts';

const load = (): Promise<typeof import('redis')> =>
  import('redis').catch((cause) => {
    throw new TemplateError('STORE', 'A RedisCachier needs the package "redis". Run: npm install redis', { cause });
  });

/** Keeps templates in Redis, for many servers. Each renders from its own memory, and hears of every write. */
export class RedisCachier extends Cachier<RedisOptions> {
  protected static override kind = 'redis';

  constructor(...given: ConstructorParameters<typeof Cachier<RedisOptions>>) {
    super(...given);
    const { url, client } = this.options;
    if (!client && !/^(rediss?:\/\/|(redis\+)?unix:|\.{0,2}\/)/.test(url ?? '')) {
      fail(
        'OPTION',
        'A RedisCachier needs the option "client", or a "url" such as redis://localhost or a socket\'s path.',
      );
    }
  }

  protected override createStore({ url, client, prefix }: TemplateOpts): Store {
    return redisStore({ url, client: client as RedisClientType | undefined, prefix, load, log: this.log });
  }

  protected override async loadModules(): Promise<Record<string, unknown>> {
    return { redis: await load() };
  }
}
