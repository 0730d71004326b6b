// Any input compiles, or gives a TemplateError with a position. `npm run fuzz` runs many more inputs, with a new seed.
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Engine, TemplateError } from '../../src/index.ts';

const settings = { numRuns: Number(process.env.FUZZ_RUNS ?? 1500), seed: process.env.FUZZ_RUNS ? Date.now() : 7 };
const TIMEOUT = 3_600_000;

// Random code calls async functions of its own and drops their promises, which no engine can answer for.
const listeners = process.listeners('unhandledRejection');
beforeAll(() => void process.removeAllListeners('unhandledRejection').on('unhandledRejection', () => {}));
afterAll(async () => {
  await new Promise(setImmediate);
  process.removeAllListeners('unhandledRejection');
  for (const listener of listeners) process.on('unhandledRejection', listener);
});

const words = (text) => text.split(' ');
const soup = (tokens) => fc.array(fc.constantFrom(...tokens), { maxLength: 14 }).map((parts) => parts.join(''));

const PAGE = [
  ' ',
  '\n',
  '\r',
  ...words(
    '< > </ <a <p /> = " \' ` \\ / href= onclick= style= srcdoc= <script> </script> <style> </style> <title> <svg> <!-- --> url( /* */ // ? & javascript: ( ) { } x',
  ),
];
const CODE = [
  ' ',
  '\n',
  'await ',
  'async ',
  'typeof ',
  'new ',
  ...words(
    '${ ${ } } ` ` ( ) [ ] { , . ?. ... => ? : && + = ++ a it this 1 "<b>" \' /x/ include html raw repeat when lazy slot layout block verbatim comment .map( .join(',
  ),
];

const { template } = fc.letrec((tie) => {
  const form = (pattern) => {
    const parts = pattern.split('#');
    return fc
      .tuple(...parts.slice(1).map(() => tie('expression')))
      .map((inner) => parts.reduce((all, part, index) => all + inner[index - 1] + part));
  };
  const forms = [
    '(# ? # : #)',
    '(# && #)',
    '(# ?? #)',
    '(# + #)',
    '(#, #)',
    '[#, ...#]',
    '(await #)',
    '({ a, [#]: # })',
    '(a = #)',
    '(#)?.b',
    'f(#)',
    'typeof (#)',
    '(#).map(x => #)',
    '(#)?.flatMap(async x => #).join(#)',
    '(#).filter(Boolean).join()',
    'Promise.all(#)',
    'Array.from(#, (x = 1) => #)',
    '(() => { if (#) return #\n try { return # } finally {} })()',
    '(async function g() { for await (x of #) return #; })()',
    'new (class { a = 1; m() { return # } })',
    'repeat(#, async x => { return # })',
    'when(#, #, () => #)',
    'choose(#, [[#, () => #]], #)',
    'join(#, #)',
    'raw(#)',
    'safe(#)',
    'ifDefined(#)',
    'styleMap(#)',
    'include(#, #)',
    'include`p ${#} q/${#}`',
    'lazy(#, #, #)',
    'slot(#, #)',
    'block(#, #)',
    'layout(#)',
    'import_vars(#)',
    'set(#, #)',
  ];
  const literal = tie('template').map((text) => `\`${text}\``);
  const plain = PAGE.filter((token) => token !== '`' && token !== '\\');
  return {
    expression: fc.oneof(
      { maxDepth: 3, depthIdentifier: 'code' },
      fc.oneof(
        fc.constantFrom('a', 'it.b', 'x', '1', 'nothing', 'include`p`', 'slot()'),
        soup(PAGE).map((text) => JSON.stringify(text.slice(0, 6))),
      ),
      literal,
      literal.map((text) => `html${text}`),
      { weight: 8, arbitrary: fc.oneof(...forms.map(form)) },
    ),
    template: fc
      .array(
        fc.oneof(
          fc.constantFrom(...plain),
          fc.constantFrom('<a href="', '">'),
          tie('expression').map((code) => `\${ ${code} }`),
        ),
        { maxLength: 4 },
      )
      .map((parts) => parts.join('')),
  };
});

function expectPositioned(error) {
  if (!(error instanceof TemplateError)) throw error;
  expect(error.line, error.stack).toBeGreaterThan(0);
  expect(error.column).toBeGreaterThan(0);
  // Neither the compiler nor the code that it wrote is at fault.
  expect(error.reason).not.toMatch(/\$\$/);
  expect(error.cause).not.toBeInstanceOf(SyntaxError);
}

test.each([
  ['pages', soup([...PAGE, '${a}', '${a}', '${ a ? "', '" : "" }']), {}],
  ['holes', soup(CODE).map((code) => `\${${code}}`), {}],
  ['well-formed templates', template, {}],
  ['custom delimiters', soup([...CODE, '{{', '{{', '}}', '}}']), { openDelimiter: '{{', closeDelimiter: '}}' }],
  ['shorthands', soup([...CODE, ...words('$( $(a?){ $(!a?){ $(a:x){ ?){ :x){ \\$(')]), { syntax: 'lit' }],
  [
    'EJS',
    soup([...CODE, ...words('<% <%= <%- <%=: <%# <%_ <%% %> %> -%> _%> %%> | first if(a){ ; return')]),
    { syntax: 'ejs' },
  ],
])('%s', { timeout: TIMEOUT }, async (_, sources, options) => {
  const engine = new Engine({ ...options, partials: { p: 'p' } });
  const property = fc.asyncProperty(sources, async (source) => {
    const text = await engine
      .renderString(source, { a: ['<'], b: Promise.resolve('b'), x: 'p', f: (value) => value })
      .catch(expectPositioned);
    expect(text ?? '').not.toContain('\x1f');
  });
  await fc.assert(property, settings);
});

test('include names', { timeout: TIMEOUT }, async () => {
  const asked = [];
  const renderer = await new Engine({ store: { get: (key) => void asked.push(key) } }).compile('${ include(name) }');
  const names = soup([
    '\0',
    '\n',
    ' ',
    ...words('. .. / \\ %2e %2f %5C %00 ? = # : C: a é .html .JSON .stowlit __proto__'),
  ]);
  await fc.assert(
    fc.asyncProperty(names, (name) =>
      renderer({ name })
        .then(() => expect(name).toBe(''), expectPositioned)
        .then(() => {}),
    ),
    settings,
  );
  expect(asked.length).toBeGreaterThan(100);
  expect(asked.filter((key) => /(^|\/)\.\.(\/|$)|^\/|\0|\\/.test(key.split('?')[0]))).toEqual([]);
});
