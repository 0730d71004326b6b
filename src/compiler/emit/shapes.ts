// Finds the printed places within an expression. A literal in one of them is markup.
import { isText, type Piece } from '../contexts/plan.ts';
import {
  argumentsOf,
  type Call,
  calleeOf,
  type FunctionNode,
  findOwn,
  isCall,
  isFunction,
  type Node,
  type NodeOf,
  unprinted,
  writtenString,
} from '../syntax/tree.ts';
import { DIRECTIVES } from './names.ts';
import { linkPieces, piecesOf } from './pieces.ts';
import type { Unit } from './unit.ts';

export interface Loop {
  kind: 'loop';
  /** `repeat`, `from` for `Array.from`, or the name of the method. */
  by: string;
  source: Node;
  callback: FunctionNode;
  thisArgument?: Node;
  /** The source is reached through `?.`, so it may be missing. */
  optional: boolean;
}

export interface Join {
  kind: 'join';
  items: Node;
  separator: Node | string;
  /** The method, rather than the directive. */
  native: boolean;
  optional: boolean;
}

export type Shape =
  | Loop
  | Join
  | { kind: 'value' }
  | { kind: 'pieces'; pieces: Piece<Node>[]; areHoles: boolean }
  | { kind: 'branch'; test: Node; whenTrue: Node; whenFalse: Node }
  | { kind: 'logical'; left: Node; operator: string; right: Node }
  | { kind: 'comma'; effects: Node[]; last: Node }
  | { kind: 'await' | 'all' | 'truthy'; inner: Node }
  | { kind: 'array'; items: Node[] }
  | { kind: 'call'; callback: FunctionNode; values: Node[] }
  | { kind: 'shorthand'; node: NodeOf<'Shorthand'> }
  | { kind: 'directive'; name: string; call: Call; content: Node[] };

const VALUE: Shape = { kind: 'value' };
const SILENT = ['comment', 'set', 'export_var', 'log', 'layout', 'block'];

/** The directive that a node calls, if it calls one. */
export function directiveOf(unit: Unit, node: Node): string | undefined {
  const callee = isCall(node) ? calleeOf(node) : undefined;
  if (callee?.type !== 'Identifier' || unit.isDeclared(callee.name)) return undefined;
  return unit.dialect.isDirective(callee.name) ? DIRECTIVES.get(callee.name) : undefined;
}

export const isSilent = (directive: string): boolean => SILENT.includes(directive);

export const isInline = (node: Node | undefined): node is FunctionNode => !!node && isFunction(node) && !node.generator;

const isBuiltIn = (unit: Unit, node: Node | undefined, name: string): boolean =>
  node?.type === 'Identifier' && node.name === name && !unit.isDeclared(name);

/** Which encoding a direct call has already done. */
export function encodingOf(unit: Unit, node: Node): 'json' | 'uri' | undefined {
  if (node.type !== 'CallExpression') return undefined;
  const { callee } = node;
  if (isBuiltIn(unit, callee, 'encodeURIComponent')) return 'uri';
  return callee.type === 'MemberExpression' &&
    methodOf(callee) === 'stringify' &&
    isBuiltIn(unit, callee.object, 'JSON')
    ? 'json'
    : undefined;
}

const methodOf = ({ computed, property }: NodeOf<'MemberExpression'>): string | undefined =>
  !computed && property.type === 'Identifier' ? property.name : undefined;

function isOptional(node: Node): boolean {
  if (node.type === 'MemberExpression') return node.optional || isOptional(node.object);
  return node.type === 'CallExpression' && (node.optional || isOptional(node.callee));
}

const textShape = (text: string, at: number): Extract<Shape, { kind: 'pieces' }> => ({
  kind: 'pieces',
  pieces: text ? [{ text, at }] : [],
  areHoles: false,
});

function startsMarkup(unit: Unit, node: Node): boolean {
  if (node.type === 'TemplateLiteral' || writtenString(node) !== undefined) return true;
  const directive = directiveOf(unit, node.type === 'AwaitExpression' ? node.argument : node);
  return directive === 'include' || directive === 'html' || directive === 'raw';
}

/** A `+` chain is printed part by part from its first literal on. What comes before that is arithmetic. */
function chainShape(unit: Unit, node: Node): Shape {
  const links: Node[] = [];
  const sums: Node[] = [];
  let rest = node;
  for (; rest.type === 'BinaryExpression' && rest.operator === '+'; rest = rest.left) {
    links.push(rest.right);
    sums.push(rest.left);
  }
  links.push(rest);
  const first = links.findLastIndex((link) => startsMarkup(unit, link));
  if (first < 0) return VALUE;
  const pieces: Piece<Node>[] = [];
  const sum = sums[first];
  if (sum) pieces.push({ hole: unprinted(sum), at: sum.start, isOperand: true });
  const printed = links.slice(0, first + 1).reverse();
  // The literals make one text, so that an attribute may start in one and end in another.
  for (const piece of printed.flatMap((link) => linkPieces(unit, link))) {
    const last = pieces.at(-1);
    if (isText(piece) && isText(last)) last.text += piece.text;
    else pieces.push(piece);
  }
  return { kind: 'pieces', pieces, areHoles: printed.some(({ type }) => type === 'TemplateLiteral') };
}

/** The cases of a `choose` whose list is written out. */
export function casesOf(list: Node | undefined): [match: Node, result: Node][] | undefined {
  if (list?.type !== 'ArrayExpression') return undefined;
  const cases = list.elements.map((pair) => (pair?.type === 'ArrayExpression' ? pair.elements : []));
  const arePairs = cases.every(
    (pair) => pair.length === 2 && pair.every((part) => part && part.type !== 'SpreadElement'),
  );
  return arePairs ? (cases as unknown as [Node, Node][]) : undefined;
}

function directiveShape(name: string, call: Call): Shape {
  const values = argumentsOf(call);
  const [first, second, third] = values;
  const printed = (...content: (Node | undefined)[]): Shape => ({
    kind: 'directive',
    name,
    call,
    content: content.filter((node) => !!node),
  });
  if (isSilent(name) || name === 'include') return printed();
  if (values.some(({ type }) => type === 'SpreadElement')) return VALUE;
  if (name === 'slot') return printed(second);
  if (!first) return VALUE;
  switch (name) {
    case 'verbatim':
      return { ...textShape(writtenString(first) ?? '', first.start + 1), areHoles: true };
    case 'repeat':
      return isInline(second) ? { kind: 'loop', by: name, source: first, callback: second, optional: false } : VALUE;
    case 'join':
      return { kind: 'join', items: first, separator: second ?? ', ', native: false, optional: false };
    case 'when':
      return printed(second, third);
    case 'choose': {
      const cases = casesOf(second);
      return cases ? printed(...cases.map(([, result]) => result), third) : VALUE;
    }
    case 'html':
    case 'raw':
    case 'lazy':
      return printed();
    default:
      return VALUE;
  }
}

function around(unit: Unit, kind: 'await' | 'all' | 'truthy', inner: Node): Shape {
  unit.descend(inner);
  const isValue = shapeOf(unit, inner) === VALUE;
  unit.depth--;
  return isValue ? VALUE : { kind, inner };
}

function callShape(unit: Unit, call: Call): Shape {
  const directive = directiveOf(unit, call);
  if (directive) return directiveShape(directive, call);
  if (call.type !== 'CallExpression') return VALUE;
  const { callee, arguments: values } = call;
  if (isInline(callee)) return { kind: 'call', callback: callee, values };
  if (callee.type !== 'MemberExpression' || values.some(({ type }) => type === 'SpreadElement')) return VALUE;
  const [first, second] = values;
  const { object } = callee;
  const by = methodOf(callee);
  const optional = isOptional(call);
  if ((by === 'map' || by === 'flatMap') && isInline(first) && (!second || first.type === 'FunctionExpression')) {
    return { kind: 'loop', by, source: object, callback: first, thisArgument: second, optional };
  }
  if (by === 'from' && isInline(second) && isBuiltIn(unit, object, 'Array')) {
    return { kind: 'loop', by, source: first, callback: second, optional: false };
  }
  if (second) return VALUE;
  if (by === 'join') return { kind: 'join', items: object, separator: first ?? ',', native: true, optional };
  if (by === 'filter' && isBuiltIn(unit, first, 'Boolean')) return around(unit, 'truthy', object);
  return by === 'all' && first && isBuiltIn(unit, object, 'Promise') ? around(unit, 'all', first) : VALUE;
}

/** How a node in a printed place is printed. */
export function shapeOf(unit: Unit, node: Node): Shape {
  switch (node.type) {
    case 'Body':
      return { kind: 'pieces', pieces: node.pieces, areHoles: true };
    case 'Shorthand':
      return { kind: 'shorthand', node };
    case 'TemplateLiteral':
      return { kind: 'pieces', pieces: piecesOf(unit, node), areHoles: true };
    case 'Literal':
      return typeof node.value === 'string' ? textShape(node.value, node.start + 1) : VALUE;
    case 'BinaryExpression':
      return chainShape(unit, node);
    case 'ConditionalExpression':
      return { kind: 'branch', test: node.test, whenTrue: node.consequent, whenFalse: node.alternate };
    case 'LogicalExpression':
      return { kind: 'logical', left: node.left, operator: node.operator, right: node.right };
    case 'SequenceExpression':
      return { kind: 'comma', effects: node.expressions.slice(0, -1), last: node.expressions.at(-1) as Node };
    case 'AwaitExpression':
      return around(unit, 'await', node.argument);
    case 'ArrayExpression':
      return { kind: 'array', items: node.elements.filter((item) => !!item) };
    case 'ChainExpression':
      return shapeOf(unit, node.expression);
    default:
      return isCall(node) ? callShape(unit, node) : VALUE;
  }
}

/** What a function may return. */
function resultsOf({ body }: FunctionNode): Node[] {
  if (body.type !== 'BlockStatement') return [body];
  return findOwn(body, ({ type }) => type === 'ReturnStatement').flatMap(
    (node) => (node as NodeOf<'ReturnStatement'>).argument ?? [],
  );
}

function printedParts(shape: Shape): Node[] {
  switch (shape.kind) {
    case 'pieces':
      return shape.pieces.flatMap((piece) => (!isText(piece) && piece.isOperand ? piece.hole : []));
    case 'branch':
      return [shape.whenTrue, shape.whenFalse];
    case 'logical':
      return [shape.right];
    case 'comma':
      return [shape.last];
    case 'array':
      return shape.items.map((item) => (item.type === 'SpreadElement' ? item.argument : item));
    case 'call':
    case 'loop':
      return resultsOf(shape.callback);
    case 'join':
      return typeof shape.separator === 'string' ? [shape.items] : [shape.items, shape.separator];
    case 'directive':
      return shape.content.flatMap((node) => (isInline(node) ? resultsOf(node) : node));
    case 'shorthand':
      return [shape.node.body];
    default:
      return 'inner' in shape ? [shape.inner] : [];
  }
}

/** The shapes of a printed node and of the printed places in it, short of the holes of its literals. */
export function shapesIn(unit: Unit, node: Node, found: Shape[] = []): Shape[] {
  const shape = shapeOf(unit, node);
  found.push(shape);
  for (const part of printedParts(shape)) shapesIn(unit, part, found);
  return found;
}

/** Whether a hole writes code where a script expects a value. Otherwise it is evaluated, and printed as JSON. */
export const writesCode = (unit: Unit, hole: Node): boolean =>
  shapesIn(unit, hole).some((shape) => {
    if (shape.kind === 'pieces') return shape.areHoles;
    return shape.kind === 'directive' && shape.name !== 'when' && shape.name !== 'choose' && shape.name !== 'html';
  });
