// Copies JavaScript whose value is used, rewriting only what a template reads differently.
import {
  argumentsOf,
  type Call,
  calleeOf,
  childrenOf,
  type FunctionNode,
  isCall,
  isFunction,
  type Node,
  type NodeOf,
} from '../syntax/tree.ts';
import { directiveValue } from './directives.ts';
import { awaitsIn, bindable, declaredBy, declaredByFunction, namesIn } from './scope.ts';
import { directiveOf } from './shapes.ts';
import { newFlow, type Unit } from './unit.ts';
import { awaited } from './waits.ts';

const LOOKS_LIKE_MARKUP = /<\/?[a-z][\w-]*(\s[^<>]*)?\/?>/i;
const RUNS_EVERY_PART =
  /^(Program|BlockStatement|ExpressionStatement|Variable.*|.*Expression|Property|Template.*|SpreadElement)$/;

/** A node's source, with each child as `write` gives it. */
export function splice(unit: Unit, node: Node, write: (child: Node) => string, children = childrenOf(node)): string {
  let code = '';
  let at = node.start;
  for (const child of children) {
    code += unit.code.slice(at, child.start) + write(child);
    at = child.end;
  }
  return code + unit.code.slice(at, node.end);
}

const source = (unit: Unit, node: Node): string => unit.code.slice(node.start, node.end);

/** An expression that can stand anywhere. */
export const operand = (unit: Unit, node: Node): string =>
  node.type === 'SpreadElement' ? value(unit, node) : `(${value(unit, node)})`;

/** An expression that gets a position of its own where its hole spans lines. */
function part(unit: Unit, node: Node): string {
  const canFail = /^(Member|Call|Chain|New|TaggedTemplate|Await)Expression$/.test(node.type);
  return unit.spansLines && canFail ? `(${unit.mark(node)},${value(unit, node)})` : value(unit, node);
}

/** A member of an object or a list. A promise there is not printed yet, and may fail before it is. */
function kept(unit: Unit, node: Node): string {
  const mayBePromise = /^(Call|Chain|New)Expression$/.test(node.type);
  return mayBePromise ? `${unit.use('guarded')}(${part(unit, node)})` : part(unit, node);
}

type Use = Parameters<Unit['dialect']['free']>[1];

const named = (unit: Unit, written: string, use: Use, node: Node): string =>
  unit.isDeclared(written) || written === 'undefined' ? bindable(written) : unit.dialect.free(written, use, node);

const name = (unit: Unit, node: Node, use: Use): string =>
  node.type === 'Identifier' ? named(unit, node.name, use, node) : value(unit, node);

/** The left side of an assignment. */
function target(unit: Unit, node: Node): string {
  if (node.type === 'Identifier') return name(unit, node, 'assign');
  if (node.type === 'Property') return property(unit, node, target);
  if (node.type === 'AssignmentPattern') {
    return splice(unit, node, (child) => (child === node.left ? target : value)(unit, child));
  }
  return /Pattern$|^Rest/.test(node.type) ? splice(unit, node, (child) => target(unit, child)) : value(unit, node);
}

function property(
  unit: Unit,
  node: NodeOf<'Property' | 'MethodDefinition' | 'PropertyDefinition'>,
  write = kept,
): string {
  if (node.type === 'Property' && node.shorthand) {
    const code = write(unit, node.value);
    return code === source(unit, node.value) ? code : `${source(unit, node.key)}:${code}`;
  }
  return splice(unit, node, (child) => {
    if (child === node.key) return node.computed ? value(unit, child) : source(unit, child);
    if (node.type === 'PropertyDefinition')
      return unit.within(newFlow('native', false, true), () => value(unit, child));
    return write(unit, child);
  });
}

/** An include is a promise only while it has to wait, so `.catch` on one would work only until it is cached. */
function needsPromise(unit: Unit, { object, property }: NodeOf<'MemberExpression'>): boolean {
  const directive = directiveOf(unit, object);
  return (
    (directive === 'include' || directive === 'import_vars') && /^(then|catch|finally)$/.test(source(unit, property))
  );
}

function asPromise(unit: Unit, node: Node): string {
  if (awaitsIn(node).length) return `(async $$value=>$$value)(${value(unit, node)})`;
  return `(async()=>${unit.withoutAwait(() => value(unit, node))})()`;
}

function member(unit: Unit, node: NodeOf<'MemberExpression'>, inChain: boolean): string {
  const { object, property, computed } = node;
  // A link on a line of its own gets its own position, unless that would cut an optional chain short.
  const onOwnLine =
    unit.spansLines &&
    !inChain &&
    object.type !== 'Super' &&
    /[\n\r]/.test(unit.code.slice(object.end, property.start));
  return splice(unit, node, (child) => {
    if (child !== object) return computed ? value(unit, child) : source(unit, child);
    const code = needsPromise(unit, node) ? asPromise(unit, child) : link(unit, child, inChain);
    return onOwnLine ? `($$t=(${code}),${unit.mark(property)},$$t)` : code;
  });
}

function link(unit: Unit, node: Node, inChain: boolean): string {
  if (!inChain || (node.type !== 'MemberExpression' && !isCall(node))) return value(unit, node);
  unit.descend(node);
  const code = isCall(node) ? call(unit, node, true) : member(unit, node, true);
  unit.depth--;
  return code;
}

function call(unit: Unit, node: Call, inChain: boolean): string {
  const special = inChain ? unit.dialect.special?.(node) : undefined;
  if (special !== undefined) return special;
  const directive = directiveOf(unit, node);
  if (directive) return `(${directiveValue(unit, directive, node)})`;
  const callee = calleeOf(node);
  const optional = node.type === 'CallExpression' && node.optional;
  return splice(unit, node, (child) => {
    if (child === callee)
      return callee.type === 'Identifier' ? name(unit, child, optional ? 'probe' : 'call') : link(unit, child, inChain);
    return node.type === 'CallExpression' ? part(unit, child) : splice(unit, child, (inner) => part(unit, inner));
  });
}

/** What an inline async function gives may be dropped, or fail before it is printed. */
function guardedIfAsync(unit: Unit, node: Node, code: string): string {
  const startsAsync =
    isCall(node) && [calleeOf(node), ...argumentsOf(node)].some((one) => isFunction(one) && one.async);
  // The space parts it from a keyword, as in `of[1].map(…)`.
  return startsAsync ? ` ${unit.use('guarded')}(${code})` : code;
}

function nativeFunction(unit: Unit, node: FunctionNode): string {
  const flow = newFlow('native', node.async, node.type !== 'ArrowFunctionExpression' || unit.flow.ownThis);
  const names = [...namesIn(node.id), ...declaredByFunction(node)];
  return unit.within(flow, () => unit.declaring(names, node, () => splice(unit, node, (child) => part(unit, child))));
}

/** Statements in a list each get a position, which also keeps a rewritten name from continuing the line before. */
function statements(unit: Unit, node: Node, list: Node[]): string {
  const listed = new Set(list.filter(({ type }) => type !== 'EmptyStatement'));
  return splice(unit, node, (child) => (listed.has(child) ? `${unit.mark(child)};` : '') + value(unit, child));
}

function warnIfMarkup(unit: Unit, node: Node): void {
  if (unit.quiet || !LOOKS_LIKE_MARKUP.test(source(unit, node).slice(0, 2000))) return;
  const message =
    'This literal looks like markup, but is not printed where it stands, so it counts as text. Tag it: html`…`.';
  unit.warnings.set(node.start, { message, at: node.start });
}

function compound(unit: Unit, node: Node): string {
  const each = (): string => splice(unit, node, (child) => value(unit, child));
  switch (node.type) {
    case 'Program':
    case 'BlockStatement':
      return statements(unit, node, node.body);
    case 'StaticBlock':
      return unit.within(newFlow('native', false, true), () => statements(unit, node, node.body));
    case 'SwitchCase':
      return statements(unit, node, node.consequent);
    case 'ForInStatement':
    case 'ForOfStatement':
      if (node.type === 'ForOfStatement' && node.await) {
        unit.flow.awaits++;
        unit.hasAwaited = true;
      }
      return splice(unit, node, (child) => {
        const isAwaitedList =
          child === node.right && node.type === 'ForOfStatement' && node.await && unit.flow.kind === 'task';
        if (isAwaitedList) return `($$t=(${value(unit, child)}),${unit.dialect.beforeWait ?? ''}$$k.flush(),$$t)`;
        return (child === node.left ? target : value)(unit, child);
      });
    case 'TryStatement': {
      unit.flow.tries++;
      const code = each();
      unit.flow.tries--;
      return code;
    }
    case 'LabeledStatement':
      return splice(unit, node, (child) => value(unit, child), [node.body]);
    case 'ConditionalExpression':
    case 'LogicalExpression': {
      const first = node.type === 'LogicalExpression' ? node.left : node.test;
      return splice(unit, node, (child) =>
        child === first ? value(unit, child) : unit.maybe(() => part(unit, child)),
      );
    }
    case 'ArrayExpression':
      return splice(unit, node, (child) => kept(unit, child));
    case 'BinaryExpression':
    case 'TemplateLiteral':
      return splice(unit, node, (child) => part(unit, child));
    default:
      return each();
  }
}

/** The code for any node whose value is used. */
export function value(unit: Unit, node: Node): string {
  unit.descend(node);
  const code = rewrite(unit, node);
  unit.depth--;
  return code;
}

function rewrite(unit: Unit, node: Node): string {
  if (node.type === 'Path') {
    const isThis = node.root === 'this';
    return (isThis ? unit.dialect.context() : named(unit, node.root, 'read', node)) + node.rest;
  }
  const special = unit.dialect.special?.(node);
  if (special !== undefined) return special;
  if (isFunction(node)) return nativeFunction(unit, node);
  if (isCall(node)) return guardedIfAsync(unit, node, call(unit, node, false));
  switch (node.type) {
    case 'Generated':
      return node.code;
    case 'Unprinted':
      return value(unit, node.node);
    case 'Identifier':
      return name(unit, node, 'read');
    case 'ThisExpression':
      return unit.flow.ownThis ? 'this' : unit.dialect.context();
    case 'MemberExpression':
      return member(unit, node, false);
    case 'ChainExpression':
      return unit.maybe(() => guardedIfAsync(unit, node.expression, link(unit, node.expression, true)));
    case 'Property':
    case 'MethodDefinition':
    case 'PropertyDefinition':
      return property(unit, node);
    case 'AwaitExpression':
      return awaited(
        unit,
        unit.awaiting(() => value(unit, node.argument)),
      );
    case 'AssignmentExpression':
      return splice(unit, node, (child) => (child === node.left ? target : part)(unit, child));
    case 'UpdateExpression':
      return splice(unit, node, (child) => target(unit, child));
    case 'UnaryExpression':
      return splice(unit, node, (child) => ` ${name(unit, child, node.operator === 'typeof' ? 'probe' : 'read')}`);
    case 'ReturnStatement':
      return unit.flow.onReturn?.(node.argument) ?? splice(unit, node, (child) => ` ${value(unit, child)}`);
    case 'MetaProperty':
      if (node.meta.name === 'import')
        unit.fail('SYNTAX', 'A template has no import.meta. Use __filename.', node.start);
      return source(unit, node);
    case 'BreakStatement':
    case 'ContinueStatement':
    case 'TemplateElement':
      return source(unit, node);
    case 'Literal':
      if (typeof node.value === 'string') warnIfMarkup(unit, node);
      return source(unit, node);
    default: {
      if (node.type === 'TemplateLiteral') warnIfMarkup(unit, node);
      const write = (): string => unit.declaring(declaredBy(node), node, () => compound(unit, node));
      return RUNS_EVERY_PART.test(node.type) ? write() : unit.maybe(write);
    }
  }
}
