import { describe, expect, test } from 'vitest';
import { Engine, html } from '../../src/index.ts';
import { forms, testCases } from '../support/forms.js';

const options = { syntax: 'ejs' };
const soon = (value) => new Promise((resolve) => setTimeout(resolve, 1, value));
const inEjs = (rows) =>
  testCases(Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, { options, ...row }])), forms);
const at = (code, line, column, more) => ({ code, line, column, ...more });

describe('values', () => {
  inEjs({
    'a printed promise is awaited, in order': {
      template: '<%= a %>|<%- a %>|<% [1, 2].forEach(n => { %><%= b(n) %><% }) %>',
      data: () => ({ a: soon('<"'), b: soon }),
      output: '&lt;&#34;|<"|12',
    },
    'await works in code': {
      template:
        'a<% const n = await soon(1) %>b<%= n + await soon(2) %><% for await (const x of [soon(4)]) { %><%= x %><% } %>',
      data: { soon },
      output: 'ab34',
    },
    'this is the data': { template: '<%= this.a %>', data: { a: 1 }, output: '1' },
    'the data is not changed': {
      template: '<% a = 2; locals.b = 3; var c = 4 %><%= a + b + c %>',
      data: Object.freeze({ a: 1, c: 1 }),
      output: '9',
    },
    'globals and helpers are names': {
      options: { ...options, globals: { site: 'S' } },
      helpers: [
        function twice(n) {
          return n * 2;
        },
      ],
      template: '<%= site + locals.site + twice(2) %>',
      output: 'SS4',
    },
    'Object.prototype has no names': { template: '<%= typeof constructor %>', output: 'undefined' },
    'markup is a string like any other': {
      template: '<%= b %><%- b %>',
      data: { b: html`<b>${'&'}</b>` },
      output: '&lt;b&gt;&amp;amp;&lt;/b&gt;<b>&amp;</b>',
    },
    'a closing delimiter with no tag is text': {
      template: '<td width=100%>a -%>\nb',
      output: '<td width=100%>a -%>\nb',
    },
    'else and case may start a tag': {
      template: '<% if (0) { %>a<% } %><% else { %>b<% } %><% switch (1) { _%>\n<% case 1: %>c<% } %>',
      output: 'bc',
    },
    'other delimiters': {
      options: { ...options, openDelimiter: '{{', closeDelimiter: '}}' },
      template: '{{ if (a) { -}}\n<%= {{= a }}{{# no }}{{ } }}{{%',
      data: { a: '<' },
      output: '<%= &lt;{{',
    },
    'a doubled delimiter prints it': {
      options: { ...options, openDelimiter: '<?', closeDelimiter: '?>' },
      template: '<??xml ?><?= 1 ?>??>',
      output: '<?xml ?>1?>',
    },
  });

  test('names that are never declared last for one render', async () => {
    const render = await new Engine(options).compile('<%= typeof leak %><% leak = 1 %>');
    expect([await render({}), await render({}), globalThis.leak]).toEqual(['undefined', 'undefined', undefined]);
  });
});

describe('filters', () => {
  const data = Object.freeze({
    list: Object.freeze([10, 9, 1]),
    people: Object.freeze([
      { name: 'bo', age: 9 },
      { name: '<al>', age: 30 },
    ]),
    text: 'one two three',
  });
  const results = {
    'list | first': '10',
    'list | last': '1',
    'text | capitalize': 'One two three',
    '"AB" | downcase': 'ab',
    'text | upcase': 'ONE TWO THREE',
    'list | sort': '1,9,10',
    'people | sort_by:"name" | map:"age" | join': '30, 9',
    'list | size': '3',
    'text | length': '13',
    '"4" | plus:2 | minus:1 | times:3 | divided_by:2': '7.5',
    'list | join:"|"': '10|9|1',
    'text | truncate:3': 'one',
    'text | truncate:3,"…"': 'one…',
    'text | truncate:13,"…"': 'one two three',
    'text | truncate_words:2': 'one two',
    'text | replace:/o|e/g,"_"': '_n_ tw_ thr__',
    'text | replace:"one "': 'two three',
    'list | prepend:0 | append:2': '0,10,9,1,2',
    '"b" | prepend:"a" | append:"c"': 'abc',
    'list | reverse': '1,9,10',
    '"ab😀" | reverse': '😀ba',
    'people | last | get:"name"': '&lt;al&gt;',
    'people[0] | json': '{&#34;name&#34;:&#34;bo&#34;,&#34;age&#34;:9}',
    'null || list | join : (1 | 2) > 2 ? "-" : "+"': '10-9-1',
    'list\n| first\n| plus:1;': '11',
    text: 'one two three',
  };
  inEjs(
    Object.fromEntries(
      Object.entries(results).map(([code, output]) => [code, { template: `<%=: ${code} %>`, data, output }]),
    ),
  );
  inEjs({
    unescaped: { template: '<%-: "<b>" | upcase -%>\n', output: '<B>' },
    'promises as input and arguments': {
      template: '<%=: list | join:glue | upcase %>',
      data: () => ({ list: soon(['a', 'b']), glue: soon('&') }),
      output: 'A&amp;B',
    },
    'a helper is a filter': {
      helpers: [
        async function wrap(text, left, right) {
          return left + text + right;
        },
      ],
      template: '<%=: "a" | wrap:"(",")" | upcase %>',
      output: '(A)',
    },
    'an unknown filter': { template: 'a\n<%=: x | first | nope %>', error: at('SYNTAX', 2, 18) },
    'a name of Object.prototype': { template: '<%=: x | toString %>', error: at('SYNTAX', 1, 10) },
    'no name': { template: '<%=: x | %>', error: at('SYNTAX', 1, 8) },
    'a filter that fails': { template: '<%=: [] | first\n | first %>', error: at('RENDER', 2, 4) },
    'a filter that fails after a wait': {
      template: '<%=: x | first\n | first %>\n<%= 1 %>',
      data: () => ({ x: soon([]) }),
      error: at('RENDER', 2, 4),
    },
  });
});

describe('includes that are pasted in', () => {
  const template = 'a.ejs';
  inEjs({
    'see local variables, beside the file': {
      template: '<% [1, 2].forEach(function (n) { %><% include user/card %><% }) %>',
      partials: {
        'user/card.ejs': '(<%- include name.ejs %><% include ../end; %>)',
        'user/name.ejs': '<%= n %>',
        'name.ejs': 'no',
        'end.ejs': '.',
      },
      output: '(1.)(2.)',
    },
    'keep their own variables': {
      template: '<% let x = "x"; for (var i = 0; i < 2; i++) { %><% include a %><% } %><%= x + typeof y %>',
      partials: {
        'a.ejs': '<% var x = x + i, y = y || "y" %><% for (var i = 5; i < 6; i++) { %><% include "b" %><% } %>',
        'b.ejs': '<% var x = x + y + i %><%- JSON.stringify({ x }) %>',
      },
      output: '{"x":"x0y5"}{"x":"x1y5"}xundefined',
    },
    'may return and await': {
      template: '<% include a %>c<% [1].forEach(() => { %><% include b %>e<% }) %>',
      partials: { 'a.ejs': '<%= await "a" %><% return %>b', 'b.ejs': 'd<% return %>x' },
      output: 'acde',
    },
    'call include from their own place': {
      template: '<% include user/card %>',
      partials: {
        'user/card.ejs': '<%- include("name") %><%- include("na" + "me") %>',
        'user/name.ejs': 'yes',
        'name.ejs': 'no',
      },
      output: 'yesyes',
    },
    'a missing one': { template: '\n<% include a %>', error: at('NOT_FOUND', 2, 4) },
    'an unclosed tag': {
      template: '\n<% include a %>',
      partials: { 'a.ejs': '\n\n <%= x' },
      error: at('SYNTAX', 3, 2, { template }),
    },
    'an unknown filter': {
      template: '<% include a %>',
      partials: { 'a.ejs': '\n<%=: 1 | no %>' },
      error: at('SYNTAX', 2, 10, { template }),
    },
    'an open block': {
      template: '<% include a %><% } %>',
      partials: { 'a.ejs': '\n<% if (x) { %>' },
      error: at('SYNTAX', 2, 11, { template }),
    },
    'a brace too many': {
      template: '<% include a %>',
      partials: { 'a.ejs': '\n<% } %>' },
      error: at('SYNTAX', 2, 4, { template }),
    },
    'a failure when rendering': {
      template: ' <% include a %>',
      partials: { 'a.ejs': '\n<%= null.x %>' },
      error: at('RENDER', 2, 5, { template, includedFrom: [{ line: 1, column: 5 }] }),
    },
    'a failure after one': {
      template: '<% include a %>\n<%= null.x %>',
      partials: { 'a.ejs': 'a' },
      error: at('RENDER', 2, 5, { includedFrom: [] }),
    },
    'a cycle': {
      template: '<% include a %>',
      partials: { 'a.ejs': '<% include b %>', 'b.ejs': '<% include a %>' },
      error: { code: 'LIMIT', message: expect.stringContaining('a.ejs > b.ejs > a.ejs') },
    },
    'doubling at each level': {
      template: '<% include p0 %>',
      partials: Object.fromEntries(
        Array.from({ length: 41 }, (_, n) => [`p${n}.ejs`, n < 40 ? `<% include p${n + 1} %>`.repeat(2) : '']),
      ),
      error: { code: 'LIMIT' },
    },
  });
});

test('a syntax error in a pasted template says where that was included', async () => {
  const engine = new Engine({ ...options, partials: { 'a.ejs': ' <% include b %>', 'b.ejs': '<% if (x) { %>' } });
  await expect(engine.compile('\n<% include a %>')).rejects.toMatchObject({
    template: 'b.ejs',
    includedFrom: [
      { template: 'a.ejs', line: 1, column: 5 },
      { line: 2, column: 4 },
    ],
  });
});

describe('errors', () => {
  inEjs({
    'an unclosed tag': { template: 'a\r\nb <%= x', error: at('SYNTAX', 2, 3) },
    'a tag that runs into the next': { template: '<%= a\n<%= b %>', error: at('SYNTAX', 1, 1) },
    'an open block': { template: '<% if (a) { %>\n<% for (;;) { %>\n<% } %>', error: at('SYNTAX', 1, 11) },
    'an open call': { template: '\n<% a.forEach(x => { %>x<% } %>\n', error: { code: 'SYNTAX', line: 2 } },
    'a brace too many': { template: 'a\n<% } %>', error: at('SYNTAX', 2, 4) },
    'a broken expression': { template: '\n<%= a +* b %>', error: at('SYNTAX', 2, 8) },
    with: { template: '\n<% with (a) {} %>', error: at('SYNTAX', 2, 4) },
    'await in a plain callback': {
      template: '<% a.forEach(x => { %>\n<%- await include("a") %><% }) %>',
      error: { code: 'SYNTAX', line: 2, message: expect.stringContaining('not async') },
    },
    'a missing name': {
      template: '\n<%= 1 + nope %>',
      error: at('RENDER', 2, 9, { message: expect.stringContaining('nope is not defined') }),
    },
    'counting a missing name': { template: '\n<% count++ %>', error: at('RENDER', 2, 4) },
    'a repeated parameter': { template: '\n<% function f(a, a) {} %>', error: at('SYNTAX', 2, 18) },
    'a function as a branch': { template: '\n<% if (1) function f() {} %>', error: at('SYNTAX', 2, 11) },
    'a later line of a tag': { template: '<% const a = 1\n  const b = {\n c: null.x } %>', error: at('RENDER', 3, 5) },
    'a later branch': { template: '<% if (0) { %>\n<% } else if (null.x) { %><% } %>', error: at('RENDER', 2, 15) },
    'a rejected promise': { template: '\n<%= Promise.reject(new Error("no")) %>\n<%= 1 %>', error: at('RENDER', 2, 5) },
    'in an include': {
      template: '\n<%- include("a") %>',
      partials: { 'a.ejs': '<% throw new Error("no") %>' },
      error: at('RENDER', 1, 4, { template: 'a.ejs', includedFrom: [expect.objectContaining({ line: 2, column: 5 })] }),
    },
    'a missing include': { template: '\n<%- include("a") %>', error: at('NOT_FOUND', 2, 5) },
    'endless recursion': {
      template: '<%- include("a") %>',
      partials: { 'a.ejs': '<%- include("a") %>' },
      error: { code: 'LIMIT' },
    },
    'an include outside the root': { template: '<%- include("../a") %>', error: { code: 'FORBIDDEN' } },
  });
});

describe('with other syntaxes', () => {
  testCases(
    {
      'each includes the others': {
        template: '${ include("list.ejs", { own: "<" }) }',
        data: { xs: [1, '&'] },
        partials: {
          'list.ejs':
            '<%= own %><%- await include("items.lit", { tag: "b" }) %><%- include("end", Promise.resolve({ n: 1 })) %>',
          'items.lit': '$(xs:x){<${tag}>${x}</${tag}>}',
          end: '${ JSON.stringify(params) }',
        },
        output: '&lt;<b>1</b><b>&amp;</b>{&quot;n&quot;:1}',
      },
      'EJS in a layout': {
        template: '${ layout`base` }${ include`a.ejs` }',
        partials: { base: '<main>${ slot() }</main>', 'a.ejs': '<p><%= "&" %></p>' },
        output: '<main><p>&amp;</p></main>',
      },
      'delimiters for literals leave EJS alone': {
        options: { openDelimiter: '{{', closeDelimiter: '}}' },
        template: '{{ include("a.ejs") }}',
        partials: { 'a.ejs': '{{ <%= 1 %> }}' },
        output: '{{ 1 }}',
      },
      'delimiters for EJS leave literals alone': {
        options: { ...options, openDelimiter: '<?', closeDelimiter: '?>' },
        template: '<?- include("a.lit") ?>',
        partials: { 'a.lit': '<?x ?>${ 1 }' },
        output: '<?x ?>1',
      },
    },
    forms,
  );
});
