import type { Options, Token } from 'acorn';
import { acorn } from '#acorn';

const HAZARD = /<(?=\/?script|!--)/gi;

/** A `<` inside a literal, as an escape. One that follows a backslash is half of an escape already. */
const escaped = (text: string): string =>
  text.replace(/\\?<(?=\/?script|!--)|\\[\s\S]/gi, (found) => (found.endsWith('<') ? '\\x3c' : found));

/** Whether a template literal that follows this token has a tag, which could see that its text was respelled. */
const isTag = (token?: Token): boolean => ['name', ')', ']'].includes(token?.type.label ?? '');

/** Respells an expression so that it neither ends a script element nor changes how one is parsed. */
export function scriptSafe(expression: string): string {
  if (expression.search(HAZARD) < 0) return expression;
  const { parse, tokTypes } = acorn();
  const code = `(${expression}\n)`;
  const tokens: Token[] = [];
  parse(code, { ecmaVersion: 'latest', onToken: tokens } as Options);
  const tagged: boolean[] = [];
  let safe = '';
  let end = 0;
  for (const [index, token] of tokens.entries()) {
    const text = code.slice(token.start, token.end);
    const isText = token.type === tokTypes.template || token.type === tokTypes.invalidTemplate;
    const before = tokens[index - 1];
    if (token.type === tokTypes.backQuote) {
      const closes = before.type === tokTypes.template || before.type === tokTypes.invalidTemplate;
      if (closes) tagged.pop();
      else tagged.push(isTag(before));
    }
    if (isText && tagged.at(-1) && text.search(HAZARD) >= 0) {
      return `Function(${escaped(JSON.stringify(`return${code}`))})()`;
    }
    // Between tokens are white space and comments. After an operator, a space parts it from what follows.
    safe += code.slice(end, token.start).replace(HAZARD, '< ');
    safe += isText || token.type === tokTypes.string || token.type === tokTypes.regexp ? escaped(text) : text;
    if (!isText && /^<+$/.test(text)) safe += ' ';
    end = token.end;
  }
  return safe;
}
