// Writes the code for an EJS program, whose names, values and includes follow EJS.
import { FILTERS } from '../runtime/filters.ts';
import type { Origin } from '../runtime/types.ts';
import { asTask } from './emit/callbacks.ts';
import { atCall, nameOf } from './emit/includes.ts';
import { inObjectPrototype } from './emit/names.ts';
import { finishProgram } from './emit/program.ts';
import { hoistedIn } from './emit/scope.ts';
import { type Dialect, Unit } from './emit/unit.ts';
import { operand, value } from './emit/values.ts';
import { EjsProgram, ESCAPED, FILTER, TEXT, UNESCAPED } from './syntax/ejs.ts';
import { type Node, type NodeOf, writtenString } from './syntax/tree.ts';
import type { Compiled, CompileOptions } from './types.ts';

type Call = NodeOf<'CallExpression'>;

const HAND_ON = '$$k.add($$o),$$o="",';

const calleeName = (node: Node | undefined): string | undefined =>
  node?.type === 'CallExpression' && node.callee.type === 'Identifier' ? node.callee.name : undefined;

class EjsDialect implements Dialect {
  readonly beforeWait = HAND_ON;
  private readonly unit: Unit;
  /** Top-level `var` names, which start from the data's value. */
  readonly variables: string[];

  constructor(unit: Unit, program: Node) {
    this.unit = unit;
    this.variables = [...new Set(hoistedIn(program))];
  }

  private get locals(): string {
    return this.unit.local('$$locals', '{...$$f.render.settings.globals,...$$f.it,...$$f.params}');
  }

  isDirective(): boolean {
    return false;
  }

  context(): string {
    return `(${this.unit.use('ejsScope')}($$f))`;
  }

  free(name: string, use: string, node: Node): string {
    const { unit, locals } = this;
    if (name === 'locals') return locals;
    if (name === '__append') return `($$v=>{$$o+=${unit.use('ejsText')}($$v,$$f)})`;
    if (name === 'escapeFn') return `($$v=>${unit.use('ejsEscaped')}($$v,$$f))`;
    if (name === 'include')
      return `(($$n,$$d)=>${unit.use('ejsInclude')}($$f,{...${unit.use('named')}($$n),beside:true},${this.paramsWith('$$d')},true))`;
    if (use === 'assign') return `${locals}.${name}`;
    if (use === 'call') unit.calls.add(name);
    const key = `"${name}"`;
    const isOwn = `${key}in ${locals}&&(!(${inObjectPrototype(unit, key)})||Object.hasOwn(${locals},${key}))`;
    return use === 'probe'
      ? `((${isOwn}?${locals}:${unit.use('holder')}($$f,${key},globalThis))?.${name})`
      : `((${isOwn}?${locals}:${unit.use('lookup')}($$f,${key},${unit.offsetOf(node.start)},globalThis)).${name})`;
  }

  /** The first value of each top-level `var`. */
  get firstValues(): string {
    return this.variables
      .map((name) => `var ${name}=Object.hasOwn(${this.locals},"${name}")?$$locals.${name}:void 0;`)
      .join('');
  }

  /** A partial sees this template's data as it is now, `var`s that took over a key of it included. */
  private paramsWith(data: string): string {
    const taken = this.variables.map((name) => `,...Object.hasOwn($$locals,"${name}")&&{${name}}`);
    return `{...${this.locals}${taken.join('')},...${data}}`;
  }

  private isInclude(node: Node | undefined): node is Call {
    return calleeName(node) === 'include' && !this.unit.isDeclared('include');
  }

  private include(call: Call, urgent: boolean): string {
    const { unit } = this;
    const [name, data] = call.arguments;
    return atCall(unit, call, 'ejsInclude', () => {
      const target = nameOf(unit, name, call, { beside: true });
      return `${target},${this.paramsWith(data ? operand(unit, data) : 'null')},${urgent}`;
    });
  }

  /** An include as a finished string, as far as the function that it is in can wait for one. */
  private finishedInclude(call: Call, awaited: boolean): string {
    const { unit } = this;
    const { flow } = unit;
    const code = this.include(call, !awaited);
    if (flow.kind === 'native' && !awaited) return code;
    flow.awaits++;
    const wait =
      flow.kind === 'task' ? `(${HAND_ON}await $$k.finish($$t))` : `await ${unit.use('resolve')}($$t,$$f.render)`;
    return `(${unit.use('waiting')}($$t=${code},$$f.render)?${wait}:$$t)`;
  }

  private filters({ arguments: [input, ...filters] }: Call): string {
    const { unit } = this;
    return (filters as NodeOf<'ArrayExpression'>[]).reduce(
      (code, filter) => {
        const [nameNode, ...values] = filter.elements as Node[];
        const name = writtenString(nameNode) as string;
        if (!Object.hasOwn(FILTERS, name) && !unit.options.helperNames.includes(name)) {
          unit.fail(
            'SYNTAX',
            `There is no filter named ${name}. Add it to the filters, or register a helper of that name.`,
            filter.start,
          );
        }
        unit.calls.add(name);
        return `${unit.use('ejsFilter')}($$f,"${name}",[${[code, ...values.map((node) => operand(unit, node))].join()}])`;
      },
      operand(unit, input),
    );
  }

  private printed(call: Call, isEscaped: boolean): string {
    const { unit } = this;
    const [node] = call.arguments;
    if (!node) return '0';
    const code = this.isInclude(node) ? this.include(node, false) : operand(unit, node);
    // The value comes first, as working it out may print.
    return `$$t=${unit.use(isEscaped ? 'ejsEscaped' : 'ejsText')}(${code},$$f),$$o+=$$t`;
  }

  special(node: Node): string | undefined {
    if (node.type === 'AwaitExpression' && this.isInclude(node.argument))
      return this.finishedInclude(node.argument, true);
    if (node.type !== 'CallExpression') return undefined;
    const name = calleeName(node);
    if (name === TEXT) return `$$o+=${value(this.unit, node.arguments[0])}`;
    if (name === ESCAPED || name === UNESCAPED) return this.printed(node, name === ESCAPED);
    if (name === FILTER) return this.filters(node);
    return this.isInclude(node) ? this.finishedInclude(node, false) : undefined;
  }
}

export function compileEjs(origin: Origin, options: CompileOptions): Compiled {
  const program = new EjsProgram(origin, options);
  const unit = new Unit(origin, options);
  const dialect = new EjsDialect(unit, program.tree);
  unit.code = program.code;
  unit.dialect = dialect;
  unit.offsetOf = (at) => program.offsetOf(at);
  unit.errorAt = (code, reason, at) => program.errorAt(code, reason, at);
  unit.quiet = 1;
  unit.flow.onReturn = (result) => `{${result ? value(unit, result) : ''};break $$done}`;
  let code: string;
  try {
    code = value(unit, program.tree);
  } catch (error) {
    throw program.failure(error, unit.offsetOf(unit.lastMarked));
  }
  const statements = `let $$o="";${dialect.firstValues}$$done:{${code}\n}`;
  const body = unit.flow.awaits ? `return ${asTask(unit, `${statements}$$k.end($$o)`)}` : `${statements}return $$o`;
  return finishProgram(unit, body, { inlined: program.inlined.length ? program.inlined : undefined });
}
