// Option `isolate`: each template runs in a V8 context of its own.
import type { Context, Script } from 'node:vm';
import type { Frame, Program } from '../../runtime/types.ts';
import { checkpoint, overrun, withCheckpoints } from './checkpoints.ts';

/** What a new context lacks of the globals that templates may use. The runtime tells bytes by this realm's class. */
const LENT = (
  'URL URLSearchParams TextEncoder TextDecoder atob btoa fetch crypto console structuredClone Buffer Uint8Array ' +
  'setTimeout clearTimeout setInterval clearInterval queueMicrotask AbortController AbortSignal'
).split(' ');

/** The data comes from this realm, and should still be `instanceof Date` in the other. */
const SHARED_KINDS = [Object, Array, Date, RegExp, Map, Set, Promise, Function, Error];

/** The watchdog comes second, as a checkpoint knows better where the loop is. */
const GRACE = 100;

let watchdog: { script: Script; context: Context } | undefined;
let isWatching = false;

const loadVm = (): typeof import('node:vm') => process.getBuiltinModule('node:vm');

function createRealm(name: string): Context {
  const vm = loadVm();
  const lent = {};
  for (const key of LENT) {
    // Some of these load a library when they are first read.
    Object.defineProperty(lent, key, { get: () => Reflect.get(globalThis, key), configurable: true });
  }
  const context = vm.createContext(lent, { name });
  const theirs: object[] = vm.runInContext(`[${SHARED_KINDS.map((kind) => kind.name)}]`, context);
  const isInstance = Function.prototype[Symbol.hasInstance];
  for (const [index, kind] of SHARED_KINDS.entries()) {
    Object.defineProperty(theirs[index], Symbol.hasInstance, {
      value(this: object, value: unknown): boolean {
        return isInstance.call(this, value) || (this === theirs[index] && value instanceof kind);
      },
    });
  }
  return context;
}

/** Stops what has no checkpoints, such as a helper or a regular expression. One watchdog serves a page and its partials. */
function watched(run: Program['run'], frame: Frame): string {
  const { timeout } = frame.render.settings;
  if (isWatching || !timeout || timeout + GRACE >= 2 ** 31) return run(frame);
  const vm = loadVm();
  watchdog ??= { script: new vm.Script('run()'), context: vm.createContext() };
  const { script, context } = watchdog;
  context.run = () => run(frame);
  isWatching = true;
  try {
    return script.runInContext(context, { timeout: Math.ceil(timeout) + GRACE, displayErrors: false });
  } catch (error) {
    if ((error as { code?: string } | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') overrun(frame.render);
    throw error;
  } finally {
    isWatching = false;
    context.run = undefined;
  }
}

/** Evaluates a template's generated code in a new context. The result takes the runtime, as the code does. */
export function isolate(code: string, name: string): (runtime: object) => Program {
  const source = `$$checkpoint=>${withCheckpoints(code)}`;
  const create = loadVm().runInContext(source, createRealm(name), { filename: name, displayErrors: false });
  return (runtime) => {
    const program: Program = create(checkpoint)(runtime);
    return { ...program, run: (frame) => watched(program.run, frame) };
  };
}
