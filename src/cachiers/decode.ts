// biome-ignore-all lint/suspicious/noControlCharactersInRegex: control characters are what these patterns look for
import { detailsAt, errorAt, TemplateError } from '../runtime/errors.ts';
import type { Origin } from '../runtime/types.ts';

/** What is being decoded, and what is known of its encoding. */
export interface DecodeRequest {
  name: string;
  file?: string;
  /** The option of that name. */
  encoding: string;
  /** What a server declared. */
  charset?: string;
}

const BOMS: Record<string, string> = { '239,187,191': 'utf-8', '255,254': 'utf-16le', '254,255': 'utf-16be' };
/** The high bytes of UTF-16, when it is read one byte at a time. */
const MISREAD_UTF16 =
  /(?:[\0-\b][^\0-\b]){2}[\0-\b]|^(?:[^\0-\b][\0-\b]){1,2}$|^(?:[\0-\b][^\0-\b]){1,2}$|(?:\0{3}[^\0]){2}/;

// Node 20 reads Windows-1252 as Latin-1, and so loses the euro sign, unless it is told to stream.
const decodeStart = (label: string, bytes: Uint8Array, decoder = new TextDecoder(label, { fatal: true })): string =>
  decoder.decode(bytes, { stream: true });

/** The text before the first byte that does not decode. */
function decodablePart(label: string, bytes: Uint8Array): string {
  let text = '';
  for (let good = 0, bad = bytes.length + 1; bad - good > 1; ) {
    const middle = (good + bad) >> 1;
    try {
      text = decodeStart(label, bytes.subarray(0, middle));
      good = middle;
    } catch {
      bad = middle;
    }
  }
  return text;
}

/** Turns stored content into text: by its BOM, which is dropped, then by `charset`, then by `encoding`. */
export function decode(content: string | Uint8Array, { name, file, encoding, charset }: DecodeRequest): string {
  if (typeof content === 'string') return content[0] === '\uFEFF' ? content.slice(1) : content;
  const marked = BOMS[content.subarray(0, 3).join()] ?? BOMS[content.subarray(0, 2).join()];
  const label = marked ?? (charset || encoding);
  const refuse = (problem: string, suggestion: string, before = ''): never => {
    const overruled = marked ? 'its byte order mark' : charset && 'the charset that its server declares';
    const advice = overruled
      ? `correct ${overruled}, which overrules the option "encoding"`
      : `set the option "encoding" to its encoding, such as '${suggestion}'`;
    const details = detailsAt({ name, file, source: before }, before.length);
    const reason = `${file ?? name} cannot be read as ${label}: line ${details.line} ${problem}.`;
    throw new TemplateError('ENCODING', `${reason} Save it as UTF-8, or ${advice}.`, details);
  };

  let decoder: TextDecoder | undefined;
  let text: string;
  try {
    decoder = new TextDecoder(label, { fatal: true });
    text =
      decoder.encoding === 'utf-8' ? decoder.decode(content) : decodeStart(label, content, decoder) + decoder.decode();
  } catch {
    if (!decoder) return refuse('is in an encoding that is not known here', 'windows-1252');
    text = decodablePart(label, content);
    if (marked || !content.includes(0)) refuse('has bytes that are not valid', 'windows-1252', text);
    return refuse('has bytes that are not valid', content[0] ? 'utf-16le' : 'utf-16be', text);
  }
  if (MISREAD_UTF16.test(text))
    refuse('looks like UTF-16, UTF-32 or binary data', content[0] ? 'utf-16le' : 'utf-16be');
  // Nearly any bytes are valid UTF-16, so a wrong guess shows only as markup that has vanished.
  if (!marked && decoder.encoding.startsWith('utf-16') && !/[\0-~]/.test(text)) {
    if (/\$\0?\{|<\0?\//.test(new TextDecoder().decode(content))) refuse('is in another encoding', 'utf-8');
  }
  return text;
}

const JSON_TOKEN =
  /[ \t\r\n]*((")[^"\\\0-\x1f]*(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})[^"\\\0-\x1f]*)*"|([{}[\],:])|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|)/g;
const VALUE = '{["v';

/** The offset at which text stops being JSON. Engines word their errors differently, and some give no position. */
function faultIn(source: string): number {
  const closers: string[] = [];
  let allowed = VALUE;
  let atKey = false;
  for (const { 0: match, 1: token, 2: quote, 3: punctuation, index } of source.matchAll(JSON_TOKEN)) {
    const kind = quote ?? punctuation ?? 'v';
    if (!token || !allowed.includes(kind)) return index + match.length - token.length;
    if (kind === '{' || kind === '[') closers.push(kind === '{' ? '}' : ']');
    else if (kind === '}' || kind === ']') closers.pop();
    const closer = closers.at(-1);
    const wasKey = atKey && quote;
    atKey = closer === '}' && '{,'.includes(kind);
    if (wasKey) allowed = ':';
    else if ('{[,:'.includes(kind)) allowed = (atKey ? '"' : VALUE) + ('{['.includes(kind) ? closer : '');
    else allowed = closer ? `,${closer}` : '';
  }
  return source.length;
}

/** Parses a stored context. */
export function parseContext(origin: Origin): object {
  const { source } = origin;
  let context: unknown;
  try {
    context = JSON.parse(source);
  } catch {
    const at = faultIn(source);
    const found =
      source[at] === '"' ? 'a string is misplaced or malformed' : `unexpected ${JSON.stringify(source[at]) ?? 'end'}`;
    throw errorAt('SYNTAX', `The context is not valid JSON: ${found}.`, origin, at);
  }
  if (Object(context) === context) return context as object;
  throw errorAt('SYNTAX', 'The context must be a JSON object.', origin, source.search(/\S/));
}
