// What bare names mean in EJS, which reads them through `with (locals)`.
import { FILE_NAMES, inObjectPrototype } from '../emit/names.ts';
import { bindable, hoistedIn } from '../emit/scope.ts';
import type { Dialect, Unit } from '../emit/unit.ts';
import type { EjsProgram } from '../syntax/ejs.ts';
import { isPastedName } from '../syntax/ejs-parser.ts';
import type { Node } from '../syntax/tree.ts';

type Use = Parameters<Dialect['free']>[1];

export class Names {
  /** The targets of `+=`, `++` and the like, which have to exist already. */
  readonly updated = new Set<Node>();
  private readonly unit: Unit;
  private readonly program: EjsProgram;
  private readonly blockFunctions: Set<string | undefined>;
  /** The template has `locals` in hand, and may read a `var` through it. */
  private exposed = false;
  private assigns = false;

  constructor(unit: Unit, program: EjsProgram) {
    this.unit = unit;
    this.program = program;
    this.blockFunctions = new Set([...program.blockFunctions].map(({ id }) => id?.name));
  }

  free(name: string, use: Use, node: Node): string {
    const { unit } = this;
    if (name === '__output') return '$$o';
    if (this.blockFunctions.has(name) && use !== 'assign') {
      return `(${this.leaked(name)}??${this.fromData(name, use, node)})`;
    }
    if (use !== 'assign') {
      if (name === '__append') return `($$v=>{$$o+=${unit.use('ejsText')}($$v,$$f)})`;
      if (name === 'escapeFn') return `($$v=>${unit.use('ejsEscaped')}($$v,$$f))`;
      if (Object.hasOwn(FILE_NAMES, name)) return FILE_NAMES[name];
    }
    if (name !== 'locals') return this.fromData(name, use, node);
    this.exposed = true;
    return '$$locals';
  }

  /** The variable through which a function is reached from outside its block. */
  leaked(name: string): string {
    return this.unit.local(`$$fn_${name}`);
  }

  /** The statements that set up `locals`, and start each top-level `var` from the data's value. */
  prologue(): string {
    const data = `${this.unit.use('ejsData')}($$f)`;
    let code = `let $$locals=${this.exposed || this.assigns ? `{...${data}}` : data};`;
    for (const key of new Set(hoistedIn(this.program.tree))) {
      if (isPastedName(key)) continue;
      const name = bindable(key);
      const link = `${this.unit.constant('Object')}.defineProperty($$locals,"${key}",{get:()=>${name},set:$$v=>{${name}=$$v}});`;
      code += `var ${name};`;
      if (key === 'locals') code += 'locals=$$locals;';
      else code += `if(${this.isLocal(key)}){${name}=$$locals.${key};${this.exposed ? link : ''}}`;
    }
    return code;
  }

  /** Only own keys count. Asking with `in` first is several times as quick as `Object.hasOwn`. */
  private isLocal(name: string): string {
    const key = `"${name}"`;
    return `${key}in $$locals&&(!(${inObjectPrototype(this.unit, key)})||${this.unit.constant('Object')}.hasOwn($$locals,${key}))`;
  }

  private fromData(name: string, use: Use, node: Node): string {
    const { unit } = this;
    if (use === 'call') unit.calls.add(name);
    if (use === 'assign') this.assigns = true;
    const at = use === 'probe' ? '' : `,${unit.offsetOf(node.start)}`;
    let elsewhere = `${unit.use('ejsHolder')}($$f,"${name}",${unit.constant('globalThis')}${at})`;
    if (use === 'assign')
      elsewhere = `(${this.updated.has(node) ? `${elsewhere},` : ''}${unit.use('ejsAssigned')}($$f))`;
    const holder = `(${this.isLocal(name)}?$$locals:${elsewhere})`;
    return use === 'assign' ? `${holder}.${name}` : `(${holder}${use === 'probe' ? '?' : ''}.${name})`;
  }
}
