import type { Renderer } from '../cachiers/renderer.ts';
import type { Context } from '../cachiers/scope.ts';
import type { AnyOptions } from '../options/index.ts';

/** Gets a render's error, or its text. */
export type RenderCallback = (error: Error | null, text?: string) => void;

/** A renderer that reports to a callback. */
export type CallbackRenderer<Data extends object = object> = (
  context: Context<Data>,
  options: AnyOptions | null | undefined,
  done: RenderCallback,
) => void;

/** Gets a compile error, or the renderer. */
export type CompileCallback<Data extends object = object> = (
  error: Error | null,
  render?: CallbackRenderer<Data>,
) => void;

/** Calls `callback` once, with a renderer in the same style. What a callback throws is not fed back to it. */
export function deliver(
  compiling: Promise<Renderer>,
  callback: CompileCallback,
  fallbackOptions: () => AnyOptions | undefined,
): Promise<void> {
  const withCallback =
    (renderer: Renderer): CallbackRenderer =>
    (context, options, done) => {
      const finish = typeof options === 'function' ? (options as RenderCallback) : done;
      const isGiven = options && options !== finish && Object.keys(options).length > 0;
      const rendering = renderer(context, isGiven ? options : fallbackOptions());
      return finish ? rendering.then((text) => finish(null, text), finish) : rendering;
    };
  return compiling.then((renderer) => callback(null, withCallback(renderer)), callback);
}
