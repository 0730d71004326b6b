// Reads printed literals as text and holes.
import type { Piece } from '../contexts/plan.ts';
import { holeParser } from '../syntax/parser.ts';
import { type Node, type NodeOf, writtenString } from '../syntax/tree.ts';
import type { Unit } from './unit.ts';

/** JavaScript turns a literal's line ends into `\n`. A printed literal keeps those of the file. */
function textOf(unit: Unit, { start, end, value }: NodeOf<'TemplateElement'>): string {
  const written = unit.code.slice(start, end);
  if (value.cooked == null) return written;
  if (!written.includes('\r')) return value.cooked;
  const literal = `\`${written.replace(/\\(?:\r\n|[\s\S])|\r/g, (match) => (match === '\r' ? '\\r' : match))}\`;`;
  return writtenString(holeParser(literal).expressionAt(0, /;/y)) as string;
}

export function piecesOf(unit: Unit, { quasis, expressions }: NodeOf<'TemplateLiteral'>): Piece<Node>[] {
  return quasis.flatMap((quasi, index) => {
    const text = textOf(unit, quasi);
    const hole = expressions[index];
    return [...(text ? [{ text, at: quasi.start }] : []), ...(hole ? [{ hole, at: quasi.end }] : [])];
  });
}

/** The pieces of one part of a `+` chain. */
export function linkPieces(unit: Unit, link: Node): Piece<Node>[] {
  if (link.type === 'TemplateLiteral') return piecesOf(unit, link);
  const text = writtenString(link);
  if (text === undefined) return [{ hole: link, at: link.start, isOperand: true }];
  return text ? [{ text, at: link.start + 1 }] : [];
}
