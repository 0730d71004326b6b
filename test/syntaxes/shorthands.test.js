import { describe } from 'vitest';
import { testCases } from '../support/forms.js';

const soon = (value) => new Promise((resolve) => setTimeout(resolve, 1, value));
const withOptions = (options, rows) =>
  testCases(Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, { options, ...row }])));
const same = (template) => ({ template, output: template });
const at = (code, line, column) => ({ code, line, column });

describe('shorthands', () => {
  withOptions(
    { syntax: 'lit' },
    {
      truthy: {
        template: '$(a?){a}$(b?){b}$(c?){c}$( it.d ? ){d}',
        data: { a: 1, b: 0, c: [], d: 'x' },
        output: 'acd',
      },
      'falsy or empty': {
        template: '$(!a?){a}$(!b?){b}$(!c?){c}$(!d?){d}$(!it.e?){e}$(!f?){f}',
        data: { a: 1, b: 0, c: [], d: [0], f: {} },
        output: 'bce',
      },
      'any expression as the test': {
        template:
          '$(n > 1 && xs.includes(")")?){a}$(!n || n === 2?){b}$((n ? 0 : 1)?){c}$(it.no?.x ?? n?){d}$(!!n?){e}$(!(n - 2)?){f}',
        data: { n: 2, xs: [')'] },
        output: 'abdef',
      },
      'each item, escaped': {
        template: '$(xs:x){<li>${x}</li>}',
        data: { xs: ['<', 0] },
        output: '<li>&lt;</li><li>0</li>',
      },
      'lists of every kind': {
        template:
          '$(new Set([1]):x){${x}}$([2, 3].map(n => ({ n })) : x){${x.n}}$(it.none:x){no}$(later:x){${x}}$(rows():x){${x}}$(range(2):é){${é}}$(on ? [7] : []:x){${x}}',
        data: () => ({
          on: true,
          later: soon([4]),
          async *rows() {
            yield 5;
          },
        }),
        output: '12345017',
      },
      nesting: {
        template: '$(xs:x){[$(x:x){$(x?){${x}}$(!x?){-}}]}${x}',
        data: { xs: [[1, 0], []], x: 'outer' },
        output: '[1-][]outer',
      },
      'an item named like a directive or a reserved word': {
        template: '$(xs:map){${map}}$(xs:it){${it}}$(xs:package){${package}}',
        data: { xs: [1] },
        output: '111',
      },
      'braces in a body': {
        template: '$(a?){<style>p { top: 0 }</style>${ "}" }${ ({ b: 1 }).b }\\${x}}}{',
        data: { a: 1 },
        output: '<style>p { top: 0 }</style>}1${x}}{',
      },
      'awaits inside': {
        template:
          '$(await soon(1)?){${ await soon("a") }}$(await soon(0)?){no}$(await soon([1, 2]):x){${ await soon(x) }$(await soon(x - 1)?){!}}$(!await soon([])?){none}',
        data: { soon },
        output: 'a12!none',
      },
      'includes inside': {
        template:
          '$(xs:x){${ await include`row ${{ x }}` }${ include("row", { x: 0 }) }}$(!xs?){${ include`missing` }}',
        data: () => ({ xs: [soon(1), 2] }),
        partials: { row: '(${x})' },
        output: '(1)(0)(2)(0)',
      },
      'escaping follows the place': {
        template: '<a $(url?){href="${url}"} class="a$(xs:x){ ${x}}"></a><script>[$(xs:x){${x},}]</script>',
        data: { url: 'javascript:go()', xs: ['"'] },
        output: '<a href="about:invalid" class="a &quot;"></a><script>["\\"",]</script>',
      },
      'a long test': { template: `$([${'1,'.repeat(600)}].length?){long}`, output: 'long' },
      escapes: { template: '\\$(a?){b} \\\\$(a?){b} \\\\$(go)', data: { a: 1 }, output: '$(a?){b} \\b \\\\$(go)' },
      jQuery: same(
        "$('a:first').hide(); $(function(){ go() }); $(a ? b : c); if ($(a ? b : c)){ } $(this).on('x', function(){}); $(() => { x ? y : z }); $(",
      ),
      'jQuery around and inside one': {
        template: '<script>$(function(){ $(on?){$("a:b").each(function(){ go(${n}) });} })</script>',
        data: { on: true, n: 1 },
        output: '<script>$(function(){ $("a:b").each(function(){ go(1) }); })</script>',
      },
      'a hole in a call that is no shorthand': { template: '$("#${id}:a"){', data: { id: 'x' }, output: '$("#x:a"){' },
      'a shell command': same('$(date) $(a:b) $(a?) {b}'),
      'in a hole it is JavaScript': { template: '${ "$(a?){b}" }', output: '$(a?){b}' },
      'a body that is never closed': { template: '\n $(a?){ {b}', error: at('SYNTAX', 2, 2) },
      'an item named by a keyword': { template: '\n$(a:class){}', error: at('SYNTAX', 2, 1) },
      'a missing name': { template: '\n$(nope?){}', error: at('RENDER', 2, 3) },
      'a failure in a body': { template: '$([1]:x){\n ${ x.a.b }}', error: at('RENDER', 2, 5) },
      'a list that is none': { template: '\n$(5:x){}', error: { code: 'RENDER', line: 2 } },
      'too deep': { template: '$(1?){'.repeat(5000), error: { code: 'LIMIT' } },
    },
  );
  testCases({
    'they are text in other syntaxes': same('$(a?){b} \\$(c)'),
    'a .lit partial has them': { template: '${ include`a.lit` }', partials: { 'a.lit': '$(1?){a}' }, output: 'a' },
  });
});

describe('delimiters', () => {
  withOptions(
    { openDelimiter: '{{', closeDelimiter: '}}' },
    {
      'replace the usual ones': {
        template: '${a} \\${a} {{a}} {{ it.a }} }} {a}',
        data: { a: '<' },
        output: '${a} \\${a} &lt; &lt; }} {a}',
      },
      'do not end a string, object, pattern or comment': {
        template:
          '{{ "}}" }}{{ ({ a: { b: 1 }}).a.b }}{{ /}}/.source }}{{ 2 /* }} */ }}{{ `${ `}}` }` }}{{ {a:{b:3}}.a.b}}',
        output: '}}1}}2}}3',
      },
      'leave literals in holes as they are': {
        template: '{{ xs.map(x => `<i>${x}{{x}}</i>`) }}',
        data: { xs: ['&'] },
        output: '<i>&amp;{{x}}</i>',
      },
      'have the same escapes': { template: '\\{{a}} \\\\{{a}}', data: { a: 1 }, output: '{{a}} \\1' },
      'apply to partials': {
        template: '{{ await include`a ${{ n: 1 }}` }}',
        partials: { a: '{{ n }}${n}' },
        output: '1${n}',
      },
      'escape for the place': {
        template: '<script>x = {{ a }}</script>',
        data: { a: [1] },
        output: '<script>x = [1]</script>',
      },
      'a hole that is never closed': { template: '\n {{ a }', error: { code: 'SYNTAX', line: 2 } },
      'a failure': { template: '\n{{ null.a }}', error: at('RENDER', 2, 4) },
    },
  );
  const pairs = [
    '[[ ]]',
    '<% %>',
    '<? ?>',
    '(( ))',
    '% %',
    '@@ @@',
    '{ }',
    '« »',
    '<!--{ }-->',
    '#{ }',
    '| |',
    '/* */',
  ];
  testCases(
    Object.fromEntries(
      pairs.map((pair) => {
        const [open, close] = pair.split(' ');
        const template = `a${open}n${close}b${open} xs[xs[0]] + (n * (n % 3)) ${close}c${open}"${close}".length${close}${open}n+n${close}`;
        const options = { openDelimiter: open, closeDelimiter: close };
        return [pair, { options, template, data: { n: 2, xs: [1, 5] }, output: `a2b9c${close.length}4` }];
      }),
    ),
  );
  testCases({
    'with shorthands': {
      options: { syntax: 'lit', openDelimiter: '{{', closeDelimiter: '}}' },
      template: '$(xs:x){{{x}}}$(xs?){\\{{x}}}',
      data: { xs: [1, 2] },
      output: '12{{x}}',
    },
    'only the opening one': { options: { openDelimiter: '#{' }, template: '#{ 1 }${ 1 }', output: '1${ 1 }' },
  });
});
