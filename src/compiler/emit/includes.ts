// Reads the names and params of `include`, `layout`, `lazy` and `import_vars`.
import { argumentsOf, type Call, type Node, type NodeOf, writtenString } from '../syntax/tree.ts';
import type { Unit } from './unit.ts';
import { operand } from './values.ts';

/** One name of the tagged form, with the values that follow it. Values that are not objects may add names. */
interface Group {
  strings: string[];
  values: Node[];
}

/** How an include is used. */
export interface Purpose {
  /** A layout or lazy content. */
  apart?: boolean;
  /** It may not be read under its plain name. */
  unsure?: boolean;
  /** It is looked for beside the template first. */
  beside?: boolean;
}

const isParams = (node: Node | undefined): boolean => node?.type === 'ObjectExpression';

/** A query makes another entry, so reading the plain name ahead would be wasted. A wrong guess only costs time. */
const mayBeQuery = (unit: Unit, node: Node): boolean =>
  !isParams(node) && /query|search|qs/i.test(unit.code.slice(node.start, node.end));

/** The code for a name that is written out. */
export function writtenName(unit: Unit, name: string, node: Node, { apart, unsure, beside }: Purpose = {}): string {
  // A helper serves many templates, and a relative name means something else in each.
  if (!unit.positioned) return `{name:${JSON.stringify(name)},written:true}`;
  const sure = !unit.conditional && !unsure;
  const site = unit.constant(
    `${unit.use('site')}(${[JSON.stringify(name), unit.offsetOf(node.start), sure, !!apart, !!beside]})`,
  );
  unit.sites.add(site);
  return site;
}

/** The code for a name that is given as an argument. */
export function nameOf(unit: Unit, name: Node | undefined, call: Node, purpose?: Purpose): string {
  if (!name || name.type === 'SpreadElement')
    return unit.fail('SYNTAX', 'Give the name of a partial first.', call.start);
  const written = writtenString(name);
  if (written) return writtenName(unit, written, call, purpose);
  unit.computesIncludes = true;
  return `${unit.use('named')}(${operand(unit, name)})`;
}

function groupsOf({ quasis, expressions }: NodeOf<'TemplateLiteral'>): Group[] {
  const groups: Group[] = [];
  let ended = true;
  for (const [index, { value }] of quasis.entries()) {
    // The raw text, so that `shop\row` is a path and holds no carriage return.
    for (const word of value.raw.match(/\s+|\S+/g) ?? []) {
      const isSpace = !word.trim();
      if (ended && !isSpace) groups.push({ strings: [''], values: [] });
      const strings = groups.at(-1)?.strings;
      if (strings) strings[strings.length - 1] += word;
      ended = isSpace;
    }
    const hole = expressions[index];
    if (!hole) break;
    if (!groups.length) groups.push({ strings: [''], values: [] });
    groups[groups.length - 1].values.push(hole);
    groups[groups.length - 1].strings.push('');
    ended = isParams(hole);
  }
  return groups;
}

const list = (unit: Unit, values: Node[]): string => `[${values.map((node) => operand(unit, node)).join()}]`;

/** A written name, and after it only values that cannot be part of it. */
const hasWrittenName = ({ strings: [name, ...rest], values }: Group): boolean =>
  !!name && !rest.join('').trim() && (!values.length || /\s$/.test(name) || isParams(values[0]));

/** Calls the runtime with the position of `call`, whatever its arguments have run. */
export function atCall(unit: Unit, call: Node, callee: string, write: () => string): string {
  const mark = unit.mark(call);
  const { marks } = unit;
  const values = write();
  return `(${mark},${unit.use(callee)}($$f,${values}${unit.marks > marks ? `,void(${mark})` : ''}))`;
}

function withExtras(unit: Unit, call: Node, place: string, target: () => string, extras: Node[]): string {
  const [first, second] = extras;
  if (second || first?.type === 'SpreadElement') {
    return atCall(unit, call, 'includeWith', () => `${target()},${place},${list(unit, extras)}`);
  }
  const callee = !first || isParams(first) ? 'include' : 'includeGiven';
  return atCall(unit, call, callee, () => `${target()},${place},${first ? operand(unit, first) : 'void 0'}`);
}

function printGroup(unit: Unit, call: Call, group: Group, place: string): string {
  const { strings, values } = group;
  const target = (): string =>
    writtenName(unit, strings[0].trim(), call, { unsure: values.some((node) => mayBeQuery(unit, node)) });
  if (hasWrittenName(group) && values.every(isParams)) return withExtras(unit, call, place, target, values);
  if (hasWrittenName(group) && values.length === 1) {
    unit.computesIncludes ||= values[0].type !== 'NewExpression';
    return atCall(unit, call, 'includeThen', () => `${target()},${place},${operand(unit, values[0])}`);
  }
  unit.computesIncludes = true;
  return atCall(unit, call, 'includeTagged', () => `${place},${JSON.stringify(strings)},${list(unit, values)}`);
}

/** The code that prints each partial of an include. `placeOf` is asked once for each. */
export function includeCalls(unit: Unit, call: Call, placeOf: () => string): (() => string)[] {
  unit.includes++;
  if (call.type === 'TaggedTemplateExpression') {
    return groupsOf(call.quasi).map((group) => () => printGroup(unit, call, group, placeOf()));
  }
  const [name, ...extras] = call.arguments;
  const target = (): string => nameOf(unit, name, call, { unsure: extras.some((node) => mayBeQuery(unit, node)) });
  const write = (): string =>
    writtenString(name)
      ? withExtras(unit, call, placeOf(), target, extras)
      : atCall(unit, call, 'includeWith', () => `${target()},${placeOf()},${list(unit, extras)}`);
  return [write];
}

/** The code for two arguments: the one name that a directive is given, and the list of what follows it. */
export function nameAndExtras(unit: Unit, call: Call, purpose: Purpose): string {
  if (call.type === 'CallExpression') {
    const [name, ...extras] = argumentsOf(call);
    return `${nameOf(unit, name, call, purpose)},${list(unit, extras)}`;
  }
  const [group, second] = groupsOf(call.quasi);
  if (!group || second) unit.fail('SYNTAX', 'Give exactly one name here.', call.start);
  if (hasWrittenName(group))
    return `${writtenName(unit, group.strings[0].trim(), call, purpose)},${list(unit, group.values)}`;
  unit.computesIncludes = true;
  return `...${unit.use('parseTagged')}(${JSON.stringify(group.strings)},${list(unit, group.values)})[0]`;
}
