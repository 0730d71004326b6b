// Runs inside a serialized renderer that has no compiler.
import { fail, messageOf, TemplateError } from '../../../runtime/errors.ts';
import { refuseIfSync } from '../../../runtime/gaps.ts';
import { renderText } from '../../../runtime/render.ts';
import { withOptions } from '../../../runtime/run-options.ts';
import type { Data, HelperBinding, Loader, Render, Settings, Template } from '../../../runtime/types.ts';

/** What such a renderer carries. */
export interface Closed extends Pick<Settings, 'loader' | 'timeout' | 'maxIncludeDepth' | 'globals'> {
  page: Template;
  helpers: [name: string, binding: HelperBinding][];
  /** The stored context. */
  context?: Data;
  contextURL: string;
  /** The context's path below `contextURL`, with its query. */
  contextName: string;
  readFetchRequestOptions: RequestInit;
  /** The options that only a compiler could change, with the values that the templates were compiled under. */
  compiledWith: Data;
  optionNames: string;
  sync: boolean;
}

type ClosedSettings = Settings & Pick<Closed, 'contextURL' | 'readFetchRequestOptions'> & { unwatchPaths?: boolean };

async function fetchJSON(url: URL | string, { readFetchRequestOptions, timeout }: ClosedSettings): Promise<unknown> {
  let code: 'FETCH' | 'NOT_FOUND' | 'SYNTAX' = 'FETCH';
  try {
    const signal = timeout ? AbortSignal.timeout(timeout + 50) : null;
    const reply = await fetch(url, { signal, ...readFetchRequestOptions });
    if (reply.status === 404 || reply.status === 410) code = 'NOT_FOUND';
    if (!reply.ok) throw new Error(`it answered ${reply.status}.`);
    const text = await reply.text();
    code = 'SYNTAX';
    return JSON.parse(text);
  } catch (cause) {
    const reason = `Could not read the context from ${url}: ${messageOf(cause)}`;
    throw new TemplateError(code, reason.replace(/\/\/[^\s/]*@/g, '//'), { cause });
  }
}

/** For templates whose includes were all found when serializing, by names that mean the same everywhere. */
export function wiredLoader(wires: [name: string, template: Template][], registered: string[]): Loader {
  const templates = new Map(wires);
  return {
    version: 0,
    isRegistered: (name) => registered.includes(name),
    load: ({ name }) => templates.get(name.split('?')[0]) ?? fail('NOT_FOUND', `There is no partial "${name}".`),
  };
}

export function reviveClosed(carried: Closed): (context?: unknown, options?: object) => unknown {
  const { page, sync, compiledWith } = carried;
  const base: ClosedSettings = { ...carried, helpers: new Map(carried.helpers) };

  function check(name: string, value: unknown): void {
    if (!carried.optionNames.split(' ').includes(name)) fail('OPTION', `There is no option "${name}".`);
    if (name in compiledWith && JSON.stringify(value) !== JSON.stringify(compiledWith[name])) {
      fail('SERIALIZE', `Option "${name}" needs the compiler, which this renderer does not carry.`);
    }
  }

  function contextFor(render: Render, given: unknown): unknown {
    const settings = render.settings as ClosedSettings;
    if (given != null && !(given instanceof URL)) return given;
    if (!given && (carried.context || !settings.contextURL)) return carried.context;
    refuseIfSync(render, 'the context');
    const [, folder, query] = /([^?#]*?)\/?(?:\?([^#]*))?(?:#|$)/.exec(settings.contextURL) as string[];
    const name = query ? carried.contextName.replace(/\?|$/, (mark) => `?${query}${mark && '&'}`) : carried.contextName;
    return fetchJSON(given ?? `${folder}/${name}`, settings);
  }

  function render(context?: unknown, options?: object): unknown {
    const settings = withOptions(base, options, check);
    // Data is handed over as it is, so that the render can look after the promises in it.
    const isData = typeof context === 'object' && context && !(context instanceof URL);
    const source = isData ? context : (started: Render) => contextFor(started, context);
    return settings.unwatchPaths ? '' : renderText(page, source, settings, sync);
  }

  return sync ? render : async (context, options) => render(context, options);
}
