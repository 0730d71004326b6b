import { platform } from '#platform';
import type { Options, TemplateOpts } from '../options/index.ts';
import { fail } from '../runtime/errors.ts';
import { Cachier } from './cachier.ts';

/** Reads templates from `partialsURL` and the other base URLs, and has no store. */
export class HttpCachier extends Cachier {
  protected static override kind = 'http';

  constructor(...given: ConstructorParameters<typeof Cachier<Options>>) {
    super(...given);
    if (!this.options.partialsURL) {
      fail('OPTION', 'An HttpCachier needs the option "partialsURL", such as https://cdn.example.com/views.');
    }
  }

  protected override createStore(_options: TemplateOpts): undefined {}

  protected override loadModules(): Promise<Record<string, unknown>> {
    return platform.httpModules();
  }
}
