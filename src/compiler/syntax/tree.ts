import type { AnyNode, Expression } from 'acorn';
import type { Piece } from '../contexts/plan.ts';

interface Span {
  start: number;
  end: number;
}

/** `a.b.c`, recognised without the parser. */
export interface Path extends Span {
  type: 'Path';
  root: string;
  rest: string;
}

/** Top-level text and holes, or the body of a shorthand. */
export interface Body extends Span {
  type: 'Body';
  pieces: Piece<Node>[];
}

/** `$(test?){…}`, `$(!test?){…}` or `$(test:item){…}`. */
export interface Shorthand extends Span {
  type: 'Shorthand';
  test: Expression;
  negated: boolean;
  item?: string;
  body: Body;
}

/** Code that the compiler has written, standing where a node is expected. */
export interface Generated extends Span {
  type: 'Generated';
  code: string;
}

/** An expression that is evaluated as ordinary JavaScript, though it stands in a printed place. */
export interface Unprinted extends Span {
  type: 'Unprinted';
  node: Node;
}

export type Node = AnyNode | Path | Body | Shorthand | Generated | Unprinted;

export const unprinted = (node: Node): Unprinted => ({ type: 'Unprinted', node, start: node.start, end: node.end });

export const generated = (code: string, { start, end }: Span): Generated => ({ type: 'Generated', code, start, end });

export type NodeOf<Type extends Node['type']> = Extract<Node, { type: Type }>;

export type FunctionNode = NodeOf<'ArrowFunctionExpression' | 'FunctionExpression' | 'FunctionDeclaration'>;

export type Call = NodeOf<'CallExpression' | 'TaggedTemplateExpression'>;

export const isFunction = (node: Node): node is FunctionNode =>
  node.type === 'ArrowFunctionExpression' || node.type === 'FunctionExpression' || node.type === 'FunctionDeclaration';

export const isCall = (node: Node): node is Call =>
  node.type === 'CallExpression' || node.type === 'TaggedTemplateExpression';

export const calleeOf = (call: Call): Node => (call.type === 'CallExpression' ? call.callee : call.tag);

/** A tag's literal counts as its one argument. */
export const argumentsOf = (call: Call): Node[] => (call.type === 'CallExpression' ? call.arguments : [call.quasi]);

/** A node's children, in the order of the source. */
export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const value of Object.values(node)) {
    if (Array.isArray(value)) for (const item of value) item?.type && children.push(item);
    else if (value?.type) children.push(value);
  }
  return children.sort((one, other) => one.start - other.start);
}

/** The nodes that pass a test, without looking into them or into functions. */
export function findOwn(node: Node, test: (node: Node) => boolean, found: Node[] = []): Node[] {
  if (test(node)) found.push(node);
  else if (!isFunction(node)) for (const child of childrenOf(node)) findOwn(child, test, found);
  return found;
}

/** The value of a string literal, or of a template literal with no holes. */
export function writtenString(node: Node | undefined): string | undefined {
  if (node?.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
  return node?.type === 'TemplateLiteral' && !node.expressions.length
    ? (node.quasis[0].value.cooked ?? undefined)
    : undefined;
}
