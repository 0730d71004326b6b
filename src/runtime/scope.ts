// What a bare name means. Generated code tries `params` and the context itself, and comes here for the rest.
import { fail, TemplateError } from './errors.ts';
import { defer, isThenable } from './gaps.ts';
import { asValue, enter, load, run } from './include.ts';
import type { Data, Frame, Template } from './types.ts';

function has(data: object | undefined, name: string): boolean {
  if (!data || !(name in data)) return false;
  if (!(name in Object.prototype)) return true;
  // An isolated template's objects have another realm's Object.prototype.
  for (
    let holder = data;
    holder && !Object.hasOwn(holder, '__defineGetter__');
    holder = Object.getPrototypeOf(holder)
  ) {
    if (Object.hasOwn(holder, name)) return true;
  }
  return false;
}

function dataWith({ params, it, render }: Frame, name: string): Data | undefined {
  const { globals } = render.settings;
  return has(params, name) ? params : has(it, name) ? it : has(globals, name) ? globals : undefined;
}

/** The object to read a name from, if there is one. `realm` is given when the name is that of a JavaScript global. */
export function holder(frame: Frame, name: string, realm?: object): object | undefined {
  const data = dataWith(frame, name);
  if (data) return data;
  const helper = frame.render.settings.helpers?.get(name);
  return helper ? { [name]: helper(frame) } : realm && name in realm ? realm : undefined;
}

/** The object to read a name from. */
export function lookup(frame: Frame, name: string, at: number, realm?: object): object {
  const found = holder(frame, name, realm);
  if (found) return found;
  frame.at = at;
  return fail('RENDER', `${name} is not defined. Pass it in the data, or test for it with typeof ${name}.`);
}

/** The function that a name stands for where it is called. */
export function callable(frame: Frame, name: string, at: number, realm?: Data): unknown {
  const { helpers, loader } = frame.render.settings;
  const helper = helpers?.get(name);
  if (helper) return helper(frame);
  const data = dataWith(frame, name);
  if (typeof data?.[name] === 'function') return data[name].bind(data);
  if (realm?.[name] && !loader.isRegistered(name)) return realm[name];
  return (params?: Data) => callPartial(frame, name, at, params);
}

function callPartial(frame: Frame, name: string, at: number, params?: Data): unknown {
  const explain = (error: unknown): never => {
    if (!(error instanceof TemplateError) || error.code !== 'NOT_FOUND') throw error;
    return fail('RENDER', `${name} is not a function: no helper, function in the data or partial has that name.`);
  };
  frame.at = at;
  return asValue(frame, (place) => {
    const print = (template: Template): string => run(enter(frame, template, Object(params)), place);
    let found: ReturnType<typeof load>;
    try {
      found = load(frame, { name, written: true });
    } catch (error) {
      return explain(error);
    }
    return isThenable(found) ? defer(frame, found.catch(explain), print, `the partial ${name}`) : print(found);
  });
}
