// Stands for the compiler in the browser build. `toString` needs the compiler as text, and compiling needs
// code from strings in any case. So the text is also what runs, and a page does not download the compiler twice.
import { evaluate } from '../cachiers/code/evaluate.ts';
import { link } from '../cachiers/serialize/link.ts';
import type * as Compiler from '../compiler/index.ts';
import { TemplateOpts } from '../options/index.ts';

export * from '../compiler/index.ts';

let loaded: typeof Compiler | undefined;

function compiler(): typeof Compiler {
  const members = ['compileTemplate', 'compileHelper', 'scriptSafe'];
  loaded ??= evaluate(link(members), { name: '' }, new TemplateOpts({ useSourceURL: false })) as typeof Compiler;
  return loaded;
}

export const compileTemplate: typeof Compiler.compileTemplate = (...call) => compiler().compileTemplate(...call);
export const compileHelper: typeof Compiler.compileHelper = (...call) => compiler().compileHelper(...call);
export const scriptSafe: typeof Compiler.scriptSafe = (...call) => compiler().scriptSafe(...call);
