import { OTHER_SPECIAL_ATTRIBUTES, URL_ATTRIBUTES } from '../../runtime/places/html.ts';
import type { Mode } from '../../runtime/types.ts';
import { type Marks, NOTABLE_ELEMENTS, noMarks, scanHtml, scriptLanguage } from './html.ts';
import { afterValue, END, type Following, type HoleFacts, type PlaceName, placeFor } from './places.ts';
import { describe, type State, startOf, withAnyType } from './state.ts';

const STATE_LIMIT = 48;
const NOTABLE_NAMES = [
  ...NOTABLE_ELEMENTS,
  ...URL_ATTRIBUTES,
  ...OTHER_SPECIAL_ATTRIBUTES,
  'on',
  'type',
  'to',
  'from',
  'values',
];
const ORDINARY_NAME = '-';

/** Forgets a name that can no longer become one that matters, so that branches which differ only in it are one. */
function forgetName(state: State): State {
  const { name } = state;
  const matters =
    name.startsWith('on') || name.includes(':') || NOTABLE_NAMES.some((notable) => notable.startsWith(name));
  return matters ? state : { ...state, name: ORDINARY_NAME };
}

const distinct = <T>(items: T[]): T[] =>
  items.length < 2
    ? items
    : items.every((item) => item === items[0])
      ? items.slice(0, 1)
      : [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];

const inScriptTag = (state: State): boolean => state.element === 'script' && state.in !== 'rawText';

/** Branches may give a script different types, as one that waits for consent has. */
const withOneLanguage = (states: State[]): State[] =>
  new Set(states.filter(inScriptTag).map(scriptLanguage)).size > 1
    ? states.map((state) => (inScriptTag(state) ? withAnyType(state) : state))
    : states;

const isTextOrAngle = (state: State): boolean => state.in === 'text' || (state.in === 'tagOpen' && !state.endTag);

/** One escaper that is right for all of several places, if there is one. */
function reconcile(places: PlaceName[], states: State[]): PlaceName | undefined {
  const only = (...bases: string[]): boolean => places.every((place) => bases.includes(place.base) && !place.wrappers);
  if (only('content', 'attribute')) return { base: 'attribute' };
  // As in `${ later ? 'data-' : '' }src`. What is right for a URL is safe in any attribute.
  if (only('url', 'queryValue', 'attribute'))
    return { base: states.some(({ url }) => url?.in === 'assigned') ? 'queryValue' : 'url' };
  if (states.every(isTextOrAngle)) return { base: 'afterLoneAngle' };
  if (!only('inName')) return undefined;
  // The name's start differs from branch to branch, so it is judged as if data could have begun it.
  const names = places.flatMap(({ around }) => around ?? []);
  const [{ after }] = names;
  const isTag = names.every((name) => name.isTag);
  if (!isTag && names.some((name) => name.isTag && name.before !== ORDINARY_NAME && name.before.length < 2))
    return undefined;
  const continued = names.some((name) => name.continued || (name.before && name.before !== ORDINARY_NAME));
  return {
    base: 'inName',
    around: { isTag, before: '', after, required: names.some((name) => name.required), continued },
  };
}

/** Follows the written text through branches and loops, by keeping every state that it can be in. */
export class Tracker {
  states: State[];
  /** Of the text scanned last. */
  marks: Marks = noMarks();
  following: Following = END;
  /** The quote that ends the URL attribute whose whole value is being checked, if there is one. */
  checkedUntil: string | undefined;
  /** The offset of the last tag that was opened. */
  openedAt = 0;
  readonly refuse: (reason: string, at: number) => never;

  constructor(mode: Mode, refuse: (reason: string, at: number) => never) {
    this.states = [startOf(mode)];
    this.refuse = refuse;
  }

  text(text: string, at: number): void {
    const marks = noMarks();
    const { states } = this;
    this.states =
      states.length === 1
        ? [scanHtml(states[0], text, marks)]
        : distinct(states.map((state, index) => scanHtml(state, text, index ? undefined : marks)));
    this.marks = marks;
    if (marks.tag >= 0) this.openedAt = at + marks.tag;
  }

  /** Chooses the escaper for a value, and moves past it. */
  value(at: number, encoded?: HoleFacts['encoded'], isCode = false): PlaceName {
    const { states, following } = this;
    const places = distinct(states.map((state) => placeFor(state, { following, encoded })));
    const refusal = places.find((place) => typeof place === 'string');
    if (refusal) this.refuse(`${refusal}, or print a trusted string with raw().`, at);
    const place = places.length === 1 ? (places[0] as PlaceName) : reconcile(places as PlaceName[], states);
    if (place?.base === 'afterLoneAngle') this.states = states.filter((state) => state.in === 'text');
    this.pass(isCode);
    return place ?? this.disagree(states, at);
  }

  /** Moves past a value that needs no escaper. */
  pass(isCode: boolean): void {
    this.states = distinct(this.states.map((state) => afterValue(state, isCode)));
  }

  /** Goes on from wherever any of several branches may have ended. */
  join(ends: State[], at: number): void {
    const states = distinct(ends);
    this.states = states.length === 1 ? states : distinct(withOneLanguage(states).map(forgetName));
    if (this.states.length === 1) return;
    // A lone `<` may turn out to be text or a tag: what is written next decides.
    const places = distinct(this.states.filter((state) => state.in !== 'tagOpen').map(describe));
    if (this.states.length > STATE_LIMIT || places.length > 1) this.disagree(this.states, at);
  }

  /** Whether the next value stands where a script or JSON takes one. */
  get expectsJson(): boolean {
    return this.states.every(({ script, document }) => (document?.script ?? script)?.in === 'code');
  }

  get inContent(): boolean {
    return this.states.every((state) => state.in === 'text' && !state.xml);
  }

  /** Whether text that ends here would leave what follows it inside a tag, script, string or comment. */
  get unclosed(): boolean {
    return this.states.some((state) => {
      const code = (state.script ?? state.style)?.in ?? 'code';
      return state.in === 'file' ? code !== 'code' && code !== 'line' : state.in !== 'text';
    });
  }

  /** Markup that travels as a value has to leave the page as it found it. */
  requireClosed(what: string): void {
    if (!this.unclosed) return;
    const reason = `This ${what} ends inside a tag, script or comment, so what follows it cannot be escaped. Close it there.`;
    this.refuse(reason, this.openedAt);
  }

  private disagree(states: State[], at: number): never {
    const places = distinct(states.map(describe));
    const where = places.length > 1 ? `in ${places.slice(0, 3).join(' or in ')}` : `in different parts of ${places[0]}`;
    return this.refuse(
      `Depending on the data, the text here is ${where}, so no escaping is right for what follows. ` +
        'Close in each branch or loop what it opens, or move the whole element into the branch.',
      at,
    );
  }
}
