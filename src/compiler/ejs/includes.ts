// Writes `include(name, data)`. In EJS it gives a finished string, though a store may have to be waited for.
import { atCall, writtenName } from '../emit/includes.ts';
import type { Unit } from '../emit/unit.ts';
import { operand } from '../emit/values.ts';
import { afterFinished } from '../emit/waits.ts';
import { type Node, type NodeOf, writtenString } from '../syntax/tree.ts';

type Call = NodeOf<'CallExpression'>;

export const calleeName = (node: Node | undefined): string | undefined =>
  node?.type === 'CallExpression' && node.callee.type === 'Identifier' ? node.callee.name : undefined;

export class Includes {
  /** The written names in functions that cannot wait. They are loaded before the template starts. */
  readonly needed = new Set<string>();
  private readonly unit: Unit;

  constructor(unit: Unit) {
    this.unit = unit;
  }

  isInclude(node: Node | undefined): node is Call {
    return calleeName(node) === 'include' && !this.unit.isDeclared('include');
  }

  /** `include` itself, where it is handed to other code. */
  asFunction(node: Node): string {
    return `(($$n,$$d)=>${this.unit.use('ejsInclude')}($$f,${this.computed('$$n', node)},$$d))`;
  }

  /** The partial's text. Where the function can wait, nothing later runs until it is finished. */
  write(call: Call, use: 'printed' | 'awaited' | 'read'): string {
    const { unit } = this;
    const { flow } = unit;
    const canWait = flow.kind === 'task' || use === 'awaited';
    const code = atCall(unit, call, 'ejsInclude', () => {
      const [name, data] = call.arguments;
      return `${this.target(name, call, canWait)},${data ? operand(unit, data) : 'null'}`;
    });
    if (!canWait) return code;
    // What is printed can go to a stream as it comes, unless a failure may be caught or the output taken back.
    const captured = use !== 'printed' || !unit.dialect.beforeWait || flow.tries > 0;
    return afterFinished(unit, code, captured);
  }

  private target(name: Node | undefined, call: Call, canWait: boolean): string {
    const { unit } = this;
    if (!name || name.type === 'SpreadElement') unit.fail('SYNTAX', 'Give the name of a partial first.', call.start);
    const written = writtenString(name);
    if (!written) return this.computed(operand(unit, name as Node), call);
    const site = writtenName(unit, written, call, { beside: true });
    if (!canWait) this.needed.add(site);
    return site;
  }

  private computed(name: string, node: Node): string {
    const { unit } = this;
    unit.computesIncludes = true;
    return `${unit.constant(`${unit.use('ejsNames')}(${unit.offsetOf(node.start)})`)}(${unit.use('named')}(${name}))`;
  }
}
