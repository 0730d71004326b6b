import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decode, parseContext } from '../../src/cachiers/decode.ts';

const read = (bytes, more) => decode(bytes, { name: 'menu.html', file: '/site/menu.html', encoding: 'utf8', ...more });
const little = (text) => Buffer.from(text, 'utf16le');
const big = (text) => little(text).swap16();
const failure = (run) => {
  try {
    run();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
};

describe('decode', () => {
  const text = '<p>Crème € 😀</p>\r\n${ price }';

  test.each([
    ['UTF-8', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16 LE', little(`\uFEFF${text}`)],
    ['UTF-16 BE', big(`\uFEFF${text}`)],
    ['a string', `\uFEFF${text}`],
  ])('a BOM on %s wins, and is dropped', (_, content) => {
    expect(read(content, { encoding: 'koi8-r', charset: 'shift_jis' })).toBe(text);
  });

  test('the charset wins over the option', () => {
    expect(read(Buffer.from([0xa4]), { encoding: 'windows-1252', charset: 'iso-8859-15' })).toBe('€');
  });

  test.each(['windows-1252', 'latin1'])('%s has the euro sign and curly quotes', (encoding) => {
    expect(read(Buffer.from([0x93, 0x35, 0x80, 0xe9, 0x94]), { encoding })).toBe('“5€é”');
  });

  test('a bad byte is reported with its file, line, column and the option', () => {
    const error = failure(() => read(Buffer.concat([Buffer.from('\uFFFD\r\nb\rcaf'), Buffer.from([0xe9, 0x21])])));
    expect(error).toMatchObject({ code: 'ENCODING', template: 'menu.html', line: 3, column: 4 });
    expect(error.message).toMatch(/\/site\/menu\.html.*line 3.*"encoding"/);
  });

  test.each([
    ['UTF-8', Buffer.from('a\n€').subarray(0, -1)],
    ['UTF-16', little('\uFEFFa\nb').subarray(0, -1)],
  ])('%s that ends inside a character is refused', (_, bytes) => {
    expect(failure(() => read(bytes))).toMatchObject({ code: 'ENCODING', line: 2 });
  });

  test.each(['a', 'hi', text, '<b>plain</b>', 'Привет', '日本語の長い文章です${x}'])(
    'UTF-16 with no BOM: %s',
    (sample) => {
      for (const [encoding, bytes] of Object.entries({ 'utf-16le': little(sample), 'utf-16be': big(sample) })) {
        expect(failure(() => read(bytes)).code).toBe('ENCODING');
        expect(failure(() => read(bytes, { encoding: 'windows-1252' })).code).toBe('ENCODING');
        expect(read(bytes, { encoding })).toBe(sample);
      }
    },
  );

  test('other bytes are not passed off as UTF-16', () => {
    for (const bytes of [
      Buffer.from('<b>ab</b>!'),
      big('<b>ab</b>'),
      Buffer.from('\xff\xfe\0\0a\0\0\0b\0\0\0', 'latin1'),
    ]) {
      expect(failure(() => read(bytes, { encoding: 'utf-16le' })).code).toBe('ENCODING');
    }
  });

  test.each(['', 'a\0b', '<p>one \0 stray</p>'])('%j is text', (sample) => {
    expect(read(Buffer.from(sample))).toBe(sample);
  });

  test('an unknown charset is named', () => {
    expect(failure(() => read(Buffer.from('a'), { charset: 'klingon' })).message).toMatch(/klingon.*server/);
  });
});

describe('parseContext', () => {
  const parse = (source) => parseContext({ name: 'context.json', source });

  test.each([
    ['{\n  "a": 1,\n}', 3, 1],
    ['{"a": nope}', 1, 7],
    ['{"a": [1, {"b": {}}, []]\r\n "c": 2}', 2, 2],
    ['{"a": "two\nlines"}', 1, 7],
    ['{"a" 1}', 1, 6],
    ['{"a": [1}', 1, 9],
    ['{"a": 1', 1, 8],
    ['{} {}', 1, 4],
    ['', 1, 1],
    ['\n 12', 2, 2],
  ])('%j fails at %i:%i', (source, line, column) => {
    expect(failure(() => parse(source))).toMatchObject({ code: 'SYNTAX', template: 'context.json', line, column });
  });

  test('a fault after any valid JSON is found where it is', () => {
    const property = fc.property(fc.jsonValue(), (value) => {
      const valid = `{"a": ${JSON.stringify(value, null, 1)}`;
      expect(parse(`${valid}}`)).toEqual(JSON.parse(`${valid}}`));
      expect(failure(() => parse(`${valid}\n?\n}`))).toMatchObject({ line: valid.split('\n').length + 1, column: 1 });
    });
    fc.assert(property, { seed: 7 });
  });
});
