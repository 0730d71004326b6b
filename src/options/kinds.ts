/** A kind of value that an option takes. */
export interface Kind {
  /** Completes "must be …". */
  expected: string;
  /** Returns the value to keep, or `undefined` to refuse it. */
  accept(value: unknown): unknown;
}

const kind = (expected: string, accept: Kind['accept']): Kind => ({ expected, accept });
const where = (expected: string, test: (value: unknown) => unknown): Kind =>
  kind(expected, (value) => (test(value) ? value : undefined));

const isText = (value: unknown): value is string => typeof value === 'string';
// By tag, as `instanceof` fails for values from another realm, such as a frame or a test runner's context.
const hasTag = (value: unknown, tag: string): boolean => Object.prototype.toString.call(value) === `[object ${tag}]`;

/** Whether a value holds its entries as properties, unlike an array, a Map or a promise. */
export const isRecord = (value: unknown): value is Record<string, unknown> =>
  hasTag(value, 'Object') || hasTag(value, 'Module');

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;
const RESERVED =
  /^(arguments|await|break|case|catch|class|const|continue|debugger|default|delete|do|else|enum|eval|export|extends|false|finally|for|function|if|implements|import|in|instanceof|interface|let|new|null|package|private|protected|public|return|static|super|switch|this|throw|true|try|typeof|var|void|while|with|yield)$/;
// Timers fire at once when given more.
const LONGEST_TIMER = 2 ** 31 - 1;

export const text = where('a string', isText);
export const filledText = where('a string that is not empty', (value) => isText(value) && value);
export const flag = where('true or false', (value) => typeof value === 'boolean');
export const amount = where('a number, 0 or more', (value) => typeof value === 'number' && value >= 0);
export const record = where('an object', isRecord);
export const client = where('a client of the redis package', (value) => Object(value).duplicate);
export const store = where('an object with a get(key) method', (value) => typeof Object(value).get === 'function');
export const signal = where('an AbortSignal', (value) => typeof Object(value).aborted === 'boolean');

export const identifier = where(
  'a JavaScript identifier',
  (value) => isText(value) && IDENTIFIER.test(value) && !RESERVED.test(value),
);

export const hash = where('a "sha256-…" or "sha384-…" hash', (value) => isText(value) && /^sha(256|384)-/.test(value));

export const oneOf = (...values: string[]): Kind =>
  where(`one of "${values.join('", "')}"`, (value) => values.includes(value as string));

export const textOrFalsy = kind('a string', (value) => text.accept(value || ''));

export const extension = kind('a string', (value) => (isText(value) ? value.replace(/^\./, '') : undefined));

export const url = kind('a string or a URL', (value) => (hasTag(value, 'URL') ? `${value}` : text.accept(value)));

export const delay = kind(amount.expected, (value) =>
  amount.accept(value) && (value as number) > LONGEST_TIMER ? 0 : amount.accept(value),
);

/** The flags `g` and `y` are dropped, as they make a test depend on the one before. */
export const pattern = kind('a RegExp', (value) => {
  if (!hasTag(value, 'RegExp')) return undefined;
  const { source, flags } = value as RegExp;
  return /[gy]/.test(flags) ? new RegExp(source, flags.replace(/[gy]/g, '')) : value;
});

export const textOrPattern = kind('a path or a RegExp', (value) => text.accept(value) ?? pattern.accept(value));

export const encoding = where('a TextDecoder label, such as "utf8" or "windows-1252"', (value) => {
  try {
    return isText(value) && new TextDecoder(value);
  } catch {
    return false;
  }
});

export const listOf = (item: Kind): Kind =>
  kind(`an array, each item ${item.expected}`, (value) => {
    const items = Array.isArray(value) ? Array.from(value, item.accept) : [undefined];
    return items.includes(undefined) ? undefined : Object.freeze(items);
  });

export const recordOf = (item: Kind): Kind =>
  kind(`an object, each value ${item.expected}`, (value) =>
    isRecord(value) && Object.values(value).every((each) => item.accept(each) !== undefined)
      ? Object.freeze({ ...value })
      : undefined,
  );
