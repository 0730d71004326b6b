// What bare names mean in a template literal.
import type { Node } from '../syntax/tree.ts';
import type { Dialect, Unit } from './unit.ts';

/** Aliases lead to the directive that they stand for. */
export const DIRECTIVES: ReadonlyMap<string, string> = new Map([
  ...'include html raw repeat when choose range join classMap styleMap ifDefined safe set get export_var import_vars log layout block slot lazy verbatim comment'
    .split(' ')
    .map((name): [string, string] => [name, name]),
  ['partial', 'include'],
  ['map', 'repeat'],
  ['loop', 'repeat'],
  ['unsafeHTML', 'raw'],
  ['unsafeSVG', 'raw'],
  ['unsafeMathML', 'raw'],
]);

const EVERYWHERE = new Set(
  (
    'globalThis Infinity NaN isFinite isNaN parseFloat parseInt decodeURI decodeURIComponent encodeURI encodeURIComponent ' +
    'escape unescape AggregateError Array ArrayBuffer BigInt BigInt64Array BigUint64Array Boolean DataView Date Error EvalError ' +
    'Float32Array Float64Array Function Int8Array Int16Array Int32Array JSON Map Math Number Object Promise Proxy RangeError ' +
    'ReferenceError Reflect RegExp Set String Symbol SyntaxError TypeError Uint8Array Uint8ClampedArray Uint16Array Uint32Array ' +
    'URIError WeakMap WeakSet Intl'
  ).split(' '),
);

const IN_SOME_PLACES = new Set(
  (
    'eval Atomics FinalizationRegistry Float16Array Iterator SharedArrayBuffer WeakRef Temporal DisposableStack ' +
    'AsyncDisposableStack SuppressedError URL URLSearchParams TextEncoder TextDecoder atob btoa fetch crypto console ' +
    'setTimeout structuredClone Buffer process'
  ).split(' '),
);

/** The list is fixed, so that a missing `${name}` never reads `window.name`. */
export const isGlobal = (name: string): boolean => EVERYWHERE.has(name) || IN_SOME_PLACES.has(name);

export const contextOf = (unit: Unit): string => unit.local('$$it', '$$f.it');
export const paramsOf = (unit: Unit): string => unit.local('$$params', '$$f.params');

/** Tests for a name in data. What `Object.prototype` has is left to the runtime, which looks closer. */
export const inObjectPrototype = (unit: Unit, key: string): string => `${key}in ${unit.constant('Object.prototype')}`;

export const FILE_NAMES: Record<string, string> = {
  __template: '$$f.template.name',
  __filename: '$$f.template.file',
  __dirname: '($$f.template.file?.replace(/\\?.*|[\\\\/][^\\\\/?]*(\\?.*)?$/,""))',
};

/** Reads a name without `with` or a proxy: each place that may have it is asked in turn. */
function read(unit: Unit, name: string, node: Node): string {
  const key = `"${name}"`;
  const params = paramsOf(unit);
  const it = contextOf(unit);
  const slow = `${unit.use('lookup')}($$f,${key},${node.start}${isGlobal(name) ? ',globalThis' : ''}).${name}`;
  if (EVERYWHERE.has(name) && !unit.options.helperNames.includes(name)) {
    const globals = unit.local('$$globals', `$$f.render.settings.globals??${params}`);
    return `(${key}in ${params}||${key}in ${it}||${key}in ${globals}?${slow}:${name})`;
  }
  return `(${inObjectPrototype(unit, key)}||!(${key}in($$t=${key}in ${params}?${params}:${it}))?${slow}:$$t.${name})`;
}

/** `assigned` holds the bare names that the template assigns to. They get variables, so that data is never changed. */
export function templateDialect(unit: Unit, assigned: Set<string>): Dialect {
  const { varName, includesParametersName, directives, helperNames } = unit.options;
  return {
    context: () => contextOf(unit),

    isDirective: (name) =>
      name === 'include' ||
      (DIRECTIVES.has(name) && (directives || name === 'html' || name === 'raw') && !helperNames.includes(name)),

    free(name, use, node) {
      if (name === varName) return contextOf(unit);
      if (name === includesParametersName) return paramsOf(unit);
      if (use !== 'assign' && Object.hasOwn(FILE_NAMES, name)) return FILE_NAMES[name];
      if (use !== 'assign' && name === 'nothing' && directives) return unit.use('nothing');
      const realm = isGlobal(name) ? ',globalThis' : '';
      if (use === 'assign') assigned.add(name);
      if (use === 'probe' || assigned.has(name)) {
        const probe = `${unit.use('holder')}($$f,"${name}"${realm})?.${name}`;
        return assigned.has(name) ? unit.local(`$$v_${name}`, probe) : `(${probe})`;
      }
      if (use === 'read') return read(unit, name, node);
      unit.calls.add(name);
      return `(${unit.use('callable')}($$f,"${name}",${node.start}${realm}))`;
    },
  };
}
