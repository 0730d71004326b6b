// V8 can only interrupt a script that it was given a timeout for, and what runs after an `await` has none.
// So isolated code also looks at the clock itself, in every loop and function.
import { acorn } from '#acorn';
import { childrenOf, isFunction, type Node } from '../../compiler/syntax/tree.ts';
import { fail } from '../../runtime/errors.ts';
import type { Frame, Render } from '../../runtime/types.ts';

const LOOP = /^(For|ForIn|ForOf|While|DoWhile)Statement$/;
const CHECK = '$$checkpoint($$f)';

/** When each render last gave the event loop a turn. */
const busySince = new WeakMap<Render, number>();

export const overrun = ({ settings }: Render): never =>
  fail(
    'TIMEOUT',
    `Stopped after running for ${settings.timeout} ms. Look for an endless loop, or raise option timeout.`,
  );

/** Throws once a render's time is up, and from then on, so that a `catch` in the template cannot keep it going. */
export function checkpoint({ render }: Frame): void {
  const { timeout } = render.settings;
  if (!timeout) return;
  const since = busySince.get(render);
  if (since === undefined) {
    busySince.set(render, Date.now());
    setImmediate(() => busySince.delete(render));
  }
  const hasTimedOut = (render.stopped as { code?: string } | undefined)?.code === 'TIMEOUT';
  if (hasTimedOut || (since !== undefined && Date.now() - since > timeout)) overrun(render);
}

/** Generated code, calling `$$checkpoint` at the start of each loop body and function of the template. */
export function withCheckpoints(code: string): string {
  const wrapped = `(${code}\n)`;
  let result = '';
  let copied = 0;
  const insert = (at: number, text: string): void => {
    result += wrapped.slice(copied, at) + text;
    copied = at;
  };
  const visit = (node: Node, hasFrame: boolean): void => {
    const first = isFunction(node) && node.params[0]?.type === 'Identifier' ? node.params[0].name : undefined;
    // A task's own function must not throw before its `try`.
    const isChecked = hasFrame && first !== '$$k' && (isFunction(node) || LOOP.test(node.type));
    const body = isChecked ? (node as { body: Node }).body : undefined;
    for (const child of childrenOf(node)) {
      const isBlock = child.type === 'BlockStatement';
      const [before, after] = isFunction(node) ? [`(${CHECK},`, ')'] : [`{${CHECK};`, '}'];
      if (child === body) insert(child.start + Number(isBlock), isBlock ? `${CHECK};` : before);
      visit(child, hasFrame || first === '$$f');
      if (child === body && !isBlock) insert(child.end, after);
    }
  };
  visit(acorn().parse(wrapped, { ecmaVersion: 'latest' }), false);
  return result + wrapped.slice(copied);
}
