// Parses an EJS program, which is a sloppy-mode script and may have other templates pasted into it.
import { hoistedIn } from '../emit/scope.ts';
import { type HoleParser, holeParserClass } from './parser.ts';
import { childrenOf, type Node, type NodeOf } from './tree.ts';

/** The label of the block that holds a pasted template, followed by its number. */
export const PASTED = '$$pasted';

/** A pasted template. Each of its `var`s starts from what the same name means outside it. */
export type Pasted = NodeOf<'LabeledStatement'> & { outerNames?: NodeOf<'Identifier'>[]; ownNames?: string[] };

const SCOPE_TOP = 1;

/** Whether a name is a `var` of a pasted template. */
export const isPastedName = (name: string): boolean => /.\$\$\d+$/.test(name);

function rename(node: Node, names: Set<string>, suffix: string): void {
  if (node.type === 'Identifier' && names.has(node.name)) node.name += suffix;
  for (const child of childrenOf(node)) rename(child, names, suffix);
}

/** More of what acorn's plugins build on. */
interface Internals extends HoleParser {
  enterScope(flags: number): void;
  exitScope(): void;
  parseIdent(liberal?: boolean): NodeOf<'Identifier'>;
  parseLabeledStatement(node: Node, label: string, ...rest: unknown[]): Pasted;
  parseFunctionStatement(...rest: unknown[]): NodeOf<'FunctionDeclaration'>;
  checkParams(node: Node, allowDuplicates: boolean): void;
  currentScope(): unknown;
  currentVarScope(): unknown;
}

const defineParser = (Base: new (input: string, options: object) => Internals) =>
  class extends Base {
    /** The functions that are declared in a block. Sloppy mode lets the code after the block call them. */
    readonly blockFunctions = new Set<NodeOf<'FunctionDeclaration'>>();

    constructor(code: string) {
      super(code, { sourceType: 'script', allowReturnOutsideFunction: true });
    }

    override parseIdent(liberal?: boolean): NodeOf<'Identifier'> {
      const node = super.parseIdent(liberal);
      if (node.name === 'await' && !liberal) this.raise(node.start, "Cannot use 'await' here");
      return node;
    }

    // Generated code is strict, and a fault that only shows there would have no position.
    override checkParams(node: Node): void {
      super.checkParams(node, false);
    }

    override parseFunctionStatement(start: Node, isAsync: boolean, isInList: boolean): NodeOf<'FunctionDeclaration'> {
      if (!isInList) this.raise(start.start, 'A function that is declared here needs braces around it');
      const node = super.parseFunctionStatement(start, isAsync, isInList);
      if (node.id && this.currentScope() !== this.currentVarScope()) this.blockFunctions.add(node);
      return node;
    }

    /** A pasted template keeps its `var`s to itself. It cannot be a function, as it may have to wait. */
    override parseLabeledStatement(start: Node, label: string, ...rest: unknown[]): Pasted {
      if (!label.startsWith(PASTED)) return super.parseLabeledStatement(start, label, ...rest);
      this.enterScope(SCOPE_TOP);
      const node = super.parseLabeledStatement(start, label, ...rest);
      this.exitScope();
      const names = new Set(hoistedIn(node.body).filter((name) => !isPastedName(name)));
      const suffix = `$$${label.slice(PASTED.length)}`;
      if (names.size) rename(node.body, names, suffix);
      node.outerNames = [...names].map((name) => ({ type: 'Identifier', name, start: node.start, end: node.start }));
      node.ownNames = [...names].map((name) => name + suffix);
      return node;
    }
  };

export type EjsParser = InstanceType<ReturnType<typeof defineParser>>;

let defined: ReturnType<typeof defineParser> | undefined;

export function ejsParser(code: string): EjsParser {
  defined ??= defineParser(holeParserClass() as never);
  return new defined(code);
}
