import { childrenOf, type FunctionNode, findOwn, isFunction, type Node } from '../syntax/tree.ts';

const STRICTLY_RESERVED = /^(eval|implements|interface|let|package|private|protected|public|static|yield)$/;

/** A declared name as generated code has it. That is strict, where EJS and a shorthand's item are not. */
export const bindable = (name: string): string => (STRICTLY_RESERVED.test(name) ? `${name}$$` : name);

/** The names that a pattern binds or assigns. */
export function namesIn(pattern: Node | null | undefined): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) =>
        namesIn(property.type === 'Property' ? property.value : property),
      );
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    case 'RestElement':
      return namesIn(pattern.argument);
    case 'VariableDeclaration':
      return pattern.declarations.flatMap(({ id }) => namesIn(id));
    default:
      return [];
  }
}

/** The names that `var` declares in some statements. */
export function hoistedIn(node: Node): string[] {
  if (node.type === 'VariableDeclaration') return node.kind === 'var' ? namesIn(node) : [];
  return isFunction(node) || node.type.endsWith('Expression') ? [] : childrenOf(node).flatMap(hoistedIn);
}

function lexicalIn(statement: Node | null | undefined): string[] {
  if (statement?.type === 'FunctionDeclaration' || statement?.type === 'ClassDeclaration') return namesIn(statement.id);
  return statement?.type === 'VariableDeclaration' ? namesIn(statement) : [];
}

/** The names that a function declares for its whole body, but for its own. */
export const declaredByFunction = (node: FunctionNode): string[] => [
  ...node.params.flatMap(namesIn),
  ...hoistedIn(node.body),
  ...(node.type === 'ArrowFunctionExpression' ? [] : ['arguments']),
];

/** The names that come into scope in a node that is not a function. */
export function declaredBy(node: Node): string[] {
  switch (node.type) {
    case 'Program':
    case 'StaticBlock':
      return [...node.body.flatMap(lexicalIn), ...hoistedIn(node)];
    case 'BlockStatement':
      return node.body.flatMap(lexicalIn);
    case 'SwitchStatement':
      return node.cases.flatMap(({ consequent }) => consequent.flatMap(lexicalIn));
    case 'ForStatement':
      return lexicalIn(node.init);
    case 'ForInStatement':
    case 'ForOfStatement':
      return lexicalIn(node.left);
    case 'CatchClause':
      return namesIn(node.param);
    case 'ClassExpression':
      return namesIn(node.id);
    default:
      return [];
  }
}

/** The outermost `await`s that belong to the function that a node is in. */
export const awaitsIn = (node: Node): Node[] => findOwn(node, ({ type }) => type === 'AwaitExpression');
