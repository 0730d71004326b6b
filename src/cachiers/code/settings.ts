import { modeFor, syntaxFor } from '../../compiler/index.ts';
import type { CompileOptions } from '../../compiler/types.ts';
import type { TemplateOpts } from '../../options/index.ts';

/** What the compiler is told for a template with this extension. */
export function compileOptionsFor(extension: string, options: TemplateOpts, helperNames: string[]): CompileOptions {
  const syntax = syntaxFor(extension, options.syntax);
  // Delimiters replace those of the engine's own syntax, and are not meant for a partial in the other kind.
  const { filename, defaultExtension } = options;
  const own = (typeof filename === 'string' && /\.(\w+)$/.exec(filename)?.[1]) || defaultExtension;
  const delimited = (syntax === 'ejs') === (syntaxFor(own, options.syntax) === 'ejs');
  return {
    mode: modeFor(extension, options.escape),
    syntax,
    varName: options.varName,
    includesParametersName: options.includesParametersName,
    openDelimiter: delimited ? options.openDelimiter : undefined,
    closeDelimiter: delimited ? options.closeDelimiter : undefined,
    directives: options.directives,
    debugger: options.debugger,
    helperNames,
  };
}

/** Equal for options under which a template compiles to the same function. */
export const flavourOf = (options: TemplateOpts): string =>
  JSON.stringify([
    options.escape,
    options.syntax,
    options.varName,
    options.includesParametersName,
    options.openDelimiter,
    options.closeDelimiter,
    options.directives,
    options.debugger,
    options.defaultExtension,
    options.useSourceURL,
    options.isolate,
    options.filename instanceof RegExp ? options.filename.source : /\.ejs$/i.test(options.filename ?? ''),
  ]);
