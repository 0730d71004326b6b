// Writes a renderer that carries compiled code, and no compiler.
import { scriptSafe } from '../../compiler/index.ts';
import { OPTIONS } from '../../options/table.ts';
import { fail, type TemplateError } from '../../runtime/errors.ts';
import { parseContext } from '../decode.ts';
import type { Root } from '../renderer.ts';
import type { Source } from '../source.ts';
import { run } from '../steps.ts';
import type { Cargo } from './index.ts';
import { layoutOf } from './layout.ts';
import { link } from './link.ts';
import { dataLiteral, literal } from './literal.ts';
import { harmlessRequest, withoutPassword } from './options.ts';
import type { Reach, Reached } from './reach.ts';

const COMPILING = ['escape', 'syntax', 'openDelimiter', 'closeDelimiter', 'directives', 'partials'] as const;

/** A partial that does not compile fails the render only if it is included. */
function failing({ code, reason, template, file, line, column, codeFrame, includedFrom }: TemplateError): string {
  if (code === 'ASYNC_NEEDED') fail('SERIALIZE', `${reason} Render once before serializing.`);
  const details = { template, file, line, column, codeFrame, includedFrom };
  return `()=>{throw new $$.TemplateError(...${literal([code, reason, details])})}`;
}

function templateCode({ build, error }: Reached): string {
  if (!build) return failing(error as TemplateError);
  const { name, file, source } = build.template;
  return `{...(${scriptSafe(build.compiled.code)})($$),...${literal({ name, file, source })}}`;
}

/** The stored context, if it is in memory or in a file. */
function contextOf({ scope, params }: Root, reach: Reach): Source | undefined {
  const { reader } = scope.loader;
  const wanted = { name: scope.options.defaultContextName, role: 'context' as const, params };
  if (!wanted.name) return undefined;
  const found = reach.find(wanted);
  if (found || !reader.connection?.folders) return found?.remote ? undefined : found?.source;
  const lookup = reader.lookUp(wanted);
  const places = lookup.places.filter(({ remote }) => !remote);
  return run(reader.search({ ...lookup, places }, { sync: true })) as Source | undefined;
}

/** The name of the smallest loader that will do, and its arguments. */
function loaderFor({ scope }: Root, reach: Reach): [name: string, values: string] {
  const wires = [...(reach.wires ?? [])];
  // A partial with two names would be carried twice.
  if (reach.wires && wires.length === reach.partials.size) {
    const list = wires.map(([name, each]) => `[${literal(name)},${templateCode(each)}]`);
    return ['wiredLoader', `[${list}],${literal(reach.called)}`];
  }
  const { roots, base, pathOf } = layoutOf(scope);
  const described = { roots, base, extension: scope.options.defaultExtension, registered: reach.called };
  const list = [...reach.partials.values()]
    // What is registered comes last, to take the place of a file of its name.
    .sort((one, other) => +!one.source.key - +!other.source.key)
    .map((each) => `[${literal(pathOf(each.source))},${templateCode(each)}]`);
  return ['collectionLoader', `{...${literal(described)},resolve:$$.anyName,templates:[${list}]}`];
}

export function closedRenderer(root: Root, { reach, helpers, globals, sync }: Cargo): string {
  const { scope, params } = root;
  const { options, settings } = scope;
  const [loader, loaderValues] = loaderFor(root, reach);
  const context = contextOf(root, reach);
  const data = {
    contextURL: withoutPassword(options.contextURL),
    contextName: `${options.defaultContextName}.${options.defaultContextExtension}${params?.size ? `?${params}` : ''}`,
    readFetchRequestOptions: harmlessRequest(options.readFetchRequestOptions),
    compiledWith: Object.fromEntries(COMPILING.map((name) => [name, name === 'partials' ? {} : (options[name] ?? 0)])),
    optionNames: Object.keys(OPTIONS).join(' '),
    sync,
  };
  const members = [
    `...${literal(data)}`,
    `timeout:${settings.timeout}`,
    `maxIncludeDepth:${settings.maxIncludeDepth}`,
    `globals:${dataLiteral(globals)}`,
    `page:${templateCode(reach.page as Reached)}`,
    `loader:$$.${loader}(${loaderValues})`,
    `helpers:[${helpers.map(({ name, code }) => `[${literal(name)},(${scriptSafe(code)})($$)]`)}]`,
    ...(context ? [`context:${dataLiteral(parseContext(context))}`] : []),
  ];
  const compiled = [
    ...helpers,
    ...[reach.page, ...reach.partials.values()].flatMap((each) => each?.build?.compiled ?? []),
  ];
  const called = loader === 'wiredLoader' ? [loader] : [loader, 'anyName', 'TemplateError'];
  const library = link(['reviveClosed', ...called, ...compiled.flatMap(({ uses }) => uses)]);
  return `($$=>$$.reviveClosed({${members.join()}}))(${library})`;
}
