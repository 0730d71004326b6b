import { TemplateError } from '../runtime/errors.ts';
import { contextOf, isGlobal, paramsOf } from './emit/names.ts';
import { finish, frameFunction } from './emit/program.ts';
import { Unit } from './emit/unit.ts';
import { value } from './emit/values.ts';
import { holeParser } from './syntax/parser.ts';
import { isFunction, type Node } from './syntax/tree.ts';
import type { CompiledHelper, CompileOptions } from './types.ts';

const IN_SCOPE = ['include', 'repeat', 'html', 'raw'];

/** A function's source as an expression. A method's source is one only once its name is swapped for `function`. */
function parseFunction(source: string): [code: string, node: Node] | undefined {
  const asFunction = source.replace(/^(async\s+)?(\*\s*)?[^(]*/, '$1function $2');
  for (const code of [`${source}\n;`, `${asFunction}\n;`]) {
    try {
      const node = holeParser(code).expressionAt(0, /;/y);
      if (isFunction(node)) return [code, node];
    } catch {
      // Not in this form. A native or bound function is in neither.
    }
  }
  return undefined;
}

/** Reads a helper's source, to learn whether it uses a template's names and whether it can stand alone. */
export function compileHelper(name: string, source: string, options: CompileOptions): CompiledHelper {
  const unreadable = { code: '', uses: [], calls: [], warnings: [], scoped: false, closesOver: ['its native code'] };
  const parsed = parseFunction(source);
  if (!parsed) return unreadable;
  const [code, node] = parsed;
  const unit = new Unit({ name: `helper ${name}`, source: code }, { ...options, mode: 'html' });
  const closesOver = new Set<string>();
  let scoped = false;
  const inScope = (written: string): string => {
    scoped = true;
    return written;
  };
  unit.positioned = false;
  unit.dialect = {
    context: () => 'undefined',
    isDirective(called) {
      const isDirective = IN_SCOPE.includes(called) && (called === 'include' || !options.helperNames.includes(called));
      scoped ||= isDirective;
      return isDirective;
    },
    free(free) {
      if (free === options.varName) return inScope(contextOf(unit));
      if (free === options.includesParametersName) return inScope(paramsOf(unit));
      // esbuild's keepNames wraps inner functions in this call, which only sets their names.
      if (free === '__name') return '(named=>named)';
      // A helper that replaces a global may well call the global.
      if (isGlobal(free)) return free;
      if (free !== name && !options.helperNames.includes(free)) {
        closesOver.add(free);
        return free;
      }
      unit.calls.add(free);
      return inScope(`($$f.render.settings.helpers.get("${free}")($$f))`);
    },
  };
  try {
    const written = value(unit, node);
    const compiled = finish(unit, frameFunction(unit, `return ${written}`));
    return { ...compiled, scoped: scoped && !closesOver.size, closesOver: [...closesOver] };
  } catch (error) {
    if (error instanceof TemplateError && error.code === 'UNSAFE_CONTEXT') throw error;
    return unreadable;
  }
}
