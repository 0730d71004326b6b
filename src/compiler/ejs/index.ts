// Writes the code for an EJS program, whose names, values and includes follow EJS.
import { FILTER_PREFIX, FILTERS } from '../../runtime/filters.ts';
import type { Origin } from '../../runtime/types.ts';
import { finishProgram } from '../emit/program.ts';
import { bindable, declaredBy } from '../emit/scope.ts';
import { type Dialect, Unit } from '../emit/unit.ts';
import { operand, splice, value } from '../emit/values.ts';
import { asTask } from '../emit/waits.ts';
import { EjsProgram, ESCAPED, FILTER, TEXT, UNESCAPED } from '../syntax/ejs.ts';
import type { Pasted } from '../syntax/ejs-parser.ts';
import { findOwn, type Node, type NodeOf, writtenString } from '../syntax/tree.ts';
import type { Compiled, CompileOptions } from '../types.ts';
import { calleeName, Includes } from './includes.ts';
import { Names } from './names.ts';

type Call = NodeOf<'CallExpression'>;

/** `$$o` is the output so far. */
class EjsDialect implements Dialect {
  readonly beforeWait: string;
  readonly names: Names;
  readonly includes: Includes;
  private readonly unit: Unit;
  private readonly program: EjsProgram;

  constructor(unit: Unit, program: EjsProgram) {
    const { code, tree } = program;
    // A top-level `return` replaces the output, so none of it may be handed on early.
    const takesBack =
      code.includes('__output') ||
      (code.includes('return') && findOwn(tree, ({ type }) => type === 'ReturnStatement').length > 0);
    this.unit = unit;
    this.program = program;
    this.beforeWait = takesBack ? '' : '$$k.add($$o),$$o="",';
    this.names = new Names(unit, program);
    this.includes = new Includes(unit);
  }

  isDirective(): boolean {
    return false;
  }

  context(): string {
    return `(${this.unit.use('ejsScope')}($$f))`;
  }

  free(...[name, use, node]: Parameters<Dialect['free']>): string {
    return name === 'include' && use !== 'assign' ? this.includes.asFunction(node) : this.names.free(name, use, node);
  }

  special(node: Node): string | undefined {
    const { unit, includes } = this;
    switch (node.type) {
      case 'CallExpression':
        return this.call(node);
      case 'AwaitExpression':
        return includes.isInclude(node.argument) ? includes.write(node.argument, 'awaited') : undefined;
      case 'Program':
      case 'BlockStatement':
        return unit.declaring(declaredBy(node), node, () => this.block(node.body));
      case 'IfStatement':
        return splice(unit, node, (child) =>
          child === node.test ? `${unit.mark(child)},${value(unit, child)}` : unit.maybe(() => value(unit, child)),
        );
      case 'AssignmentExpression':
      case 'UpdateExpression':
        if (node.operator !== '=') this.names.updated.add('left' in node ? node.left : node.argument);
        return undefined;
      case 'LabeledStatement':
        return 'ownNames' in node ? this.pasted(node as Pasted) : undefined;
      default:
        return this.strictForm(node);
    }
  }

  /** What only sloppy mode allows, in a form that strict mode does. */
  private strictForm(node: Node): string | undefined {
    const { unit } = this;
    if (node.type === 'WithStatement') {
      unit.fail('SYNTAX', 'A template cannot use with. Take what it needs from the object by name.', node.start);
    }
    if (node.type === 'Literal' && !node.regex && /^0\d|\\\d/.test(node.raw ?? '')) return JSON.stringify(node.value);
    const isDelete = node.type === 'UnaryExpression' && node.operator === 'delete';
    if (!isDelete || node.argument.type !== 'Identifier') return undefined;
    const { name } = node.argument;
    return unit.isDeclared(name) ? 'false' : `delete ${this.free(name, 'assign', node)}`;
  }

  private block(body: Node[]): string {
    const { unit } = this;
    // Of two functions with one name, the later counts.
    const functions = new Map<string, NodeOf<'FunctionDeclaration'>>();
    for (const node of body) if (node.type === 'FunctionDeclaration' && node.id) functions.set(node.id.name, node);
    let code = '';
    for (const [name, node] of functions) {
      if (this.program.blockFunctions.has(node)) code += `${this.names.leaked(name)}=${bindable(name)};`;
    }
    const { spansLines } = unit;
    for (const node of body) {
      if (node.type === 'EmptyStatement') continue;
      if (node.type === 'FunctionDeclaration' && functions.get(node.id?.name ?? '') !== node) continue;
      const call = node.type === 'ExpressionStatement' ? node.expression : undefined;
      const name = calleeName(call);
      const written = (name === ESCAPED || name === UNESCAPED ? (call as Call).arguments[0] : node) ?? node;
      unit.spansLines = unit.code.slice(written.start, written.end).includes('\n');
      code += `${name === TEXT ? '' : `${unit.mark(node)};`}${value(unit, node)};`;
    }
    unit.spansLines = spansLines;
    return `{${code}}`;
  }

  private pasted({ label, body, outerNames = [], ownNames = [] }: Pasted): string {
    const { unit } = this;
    const { flow } = unit;
    const { onReturn } = flow;
    const starts = outerNames.map(
      (outer, index) =>
        `var ${ownNames[index]}=${unit.isDeclared(outer.name) ? bindable(outer.name) : this.free(outer.name, 'probe', outer)};`,
    );
    flow.onReturn = (result) => `{${result ? operand(unit, result) : ''};break ${label.name}}`;
    const code = value(unit, body);
    flow.onReturn = onReturn;
    return `${label.name}:{${starts.join('')}${code}}`;
  }

  private call(node: Call): string | undefined {
    const name = calleeName(node);
    const [first] = node.arguments;
    if (name === TEXT) return `($$o+=${JSON.stringify(writtenString(first))})`;
    if (name === ESCAPED || name === UNESCAPED) return first ? this.printed(first, name === ESCAPED) : '0';
    if (name === FILTER) return this.filters(node);
    return this.includes.isInclude(node) ? this.includes.write(node, 'read') : undefined;
  }

  private printed(node: Node, isEscaped: boolean): string {
    const { unit, includes } = this;
    if (node.type === 'SpreadElement') unit.fail('SYNTAX', 'A tag prints one value. Join the list.', node.start);
    const inner = node.type === 'AwaitExpression' && unit.flow.kind === 'task' ? node.argument : node;
    const code =
      !isEscaped && includes.isInclude(inner)
        ? includes.write(inner, 'printed')
        : `${unit.use(isEscaped ? 'ejsEscaped' : 'ejsText')}(${operand(unit, node)},$$f)`;
    // The value comes first, as working it out may print.
    return `($$t=${code},$$o+=$$t)`;
  }

  private filters({ arguments: [input, ...filters] }: Call): string {
    const { unit } = this;
    const chain = (filters as NodeOf<'ArrayExpression'>[]).map((filter) => {
      const [nameNode, ...values] = filter.elements as Node[];
      const name = writtenString(nameNode) as string;
      const helper = [FILTER_PREFIX + name, name].find((known) => unit.options.helperNames.includes(known));
      if (!helper && !Object.hasOwn(FILTERS, name)) {
        const reason = `There is no filter named ${name}. Add it to the filters, or register a helper of that name.`;
        unit.fail('SYNTAX', reason, nameNode.start);
      }
      if (helper) unit.calls.add(helper);
      return `["${helper ?? name}",${unit.offsetOf(nameNode.start)},${values.map((node) => operand(unit, node))}]`;
    });
    return `${unit.use('ejsFilter')}($$f,${operand(unit, input)},[${chain}])`;
  }
}

export function compileEjs(origin: Origin, options: CompileOptions): Compiled {
  const program = new EjsProgram(origin, options);
  const unit = new Unit(origin, options);
  unit.code = program.code;
  unit.offsetOf = (at) => program.offsetOf(at);
  unit.errorAt = (code, reason, at) => program.errorAt(code, reason, at);
  unit.quiet = 1;
  unit.flow.onReturn = (result) =>
    `{$$o=${result ? `${unit.use('ejsText')}(${operand(unit, result)},$$f)` : '""'};break $$done}`;
  let body: string;
  try {
    const dialect = new EjsDialect(unit, program);
    unit.dialect = dialect;
    const code = value(unit, program.tree);
    const statements = `let $$o="";${dialect.names.prologue()}$$done:${code}`;
    body = unit.flow.awaits ? `return ${asTask(unit, `${statements}$$k.end($$o)`)}` : `${statements}return $$o`;
    const { needed } = dialect.includes;
    if (needed.size) body = `return ${unit.constant(`${unit.use('ejsNeeding')}([${[...needed]}])`)}($$f,()=>{${body}})`;
  } catch (error) {
    throw program.failure(error, unit.offsetOf(unit.lastMarked));
  }
  return finishProgram(unit, body, { inlined: program.inlined.length ? program.inlined : undefined });
}
