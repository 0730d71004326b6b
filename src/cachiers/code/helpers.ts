import { compileHelper, DIRECTIVE_NAMES } from '../../compiler/index.ts';
import type { TemplateOpts } from '../../options/index.ts';
import { fail, type TemplateError } from '../../runtime/errors.ts';
import type { HelperBinding, Mode } from '../../runtime/types.ts';
import { instantiate } from './evaluate.ts';
import { compileOptionsFor, flavourOf } from './settings.ts';

/** A named function that templates can call. */
// biome-ignore lint/suspicious/noExplicitAny: templates pass whatever the helper declares
export type Helper = (...values: any[]) => unknown;

/** The registered helpers, and their bindings under each set of compile options. */
export class Helpers {
  readonly functions = new Map<string, Helper>();
  names: string[] = [];
  /** The directives that helpers replace: the only names that change what a template compiles to. */
  replaced = '';
  readonly #bound = new Map<string, { options: TemplateOpts; bindings: Map<string, HelperBinding> }>();

  register(helper: Helper, as?: string): void {
    if (typeof helper !== 'function') fail('OPTION', `A helper must be a function, not ${helper && typeof helper}.`);
    const name = as ?? helper.name.replace(/^(bound )+/, '');
    if (!/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name)) {
      fail(
        'OPTION',
        'A helper needs a name for templates to call it by: registerHelper(function price(cents) { … }). ' +
          'If a minifier took the name, write it as a method: registerHelper({ price(cents) { … } }.price).',
      );
    }
    if (name === 'include') fail('OPTION', 'A helper cannot replace "include". Give it another name.');
    this.functions.set(name, helper);
    this.names = [...this.functions.keys()].sort();
    this.replaced = this.names.filter((known) => DIRECTIVE_NAMES.has(known)).join();
    for (const { options, bindings } of this.#bound.values()) this.#bindAll(bindings, options);
  }

  /** A map that stays up to date as helpers are registered. */
  bindingsFor(options: TemplateOpts): Map<string, HelperBinding> {
    const flavour = flavourOf(options);
    let bindings = this.#bound.get(flavour)?.bindings;
    if (!bindings) {
      bindings = new Map();
      this.#bindAll(bindings, options);
      this.#bound.set(flavour, { options, bindings });
    }
    return bindings;
  }

  /** Each is compiled on first use, for the mode of the template that calls it. */
  #bindAll(bindings: Map<string, HelperBinding>, options: TemplateOpts): void {
    for (const [name, helper] of this.functions) {
      const byMode: Partial<Record<Mode, HelperBinding>> = Object.create(null);
      bindings.set(name, (frame) => {
        const { mode } = frame.template;
        byMode[mode] ??= this.#bind(name, helper, mode, options);
        return byMode[mode](frame);
      });
    }
  }

  #bind(name: string, helper: Helper, mode: Mode, options: TemplateOpts): HelperBinding {
    const settings = { ...compileOptionsFor('', options, this.names), mode };
    const { scoped, code } = compileHelper(name, Function.prototype.toString.call(helper), settings);
    try {
      if (scoped) return instantiate(code, { name: `helpers/${name}` }, options);
    } catch (error) {
      if ((error as TemplateError).code !== 'NO_EVAL') throw error;
    }
    return () => helper;
  }
}
