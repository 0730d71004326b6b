import { expect, test } from 'vitest';
import { Engine, html, nothing, raw } from '../../src/index.ts';

test('nests, and escapes only what is not markup', () => {
  const items = ['<', '&'].map((item) => html`<li>${item}</li>`);
  expect(String(html`<ul>${items}</ul>${raw('<hr>')}${null}${'<hr>'}`)).toBe(
    '<ul><li>&lt;</li><li>&amp;</li></ul><hr>&lt;hr&gt;',
  );
});

test('nothing removes an attribute', () => {
  expect(`${html`<a id="${nothing}" href=${nothing} rel="${''}">`}`).toBe('<a rel="">');
});

test('a render awaits its promises and hears of what it refuses', async () => {
  const warnings = [];
  const engine = new Engine({}, undefined, undefined, { warn: (message) => warnings.push(message) });
  const link = html`<a href="${Promise.resolve('javascript:0')}">${Promise.resolve('<')}</a>`;
  expect(await engine.renderString('${link}${link}', { link })).toBe('<a href="about:invalid">&lt;</a>'.repeat(2));
  expect(warnings).toHaveLength(2);
  expect(() => String(link)).toThrow(expect.objectContaining({ code: 'ASYNC_NEEDED' }));
});

test('a literal that no escaping can make safe is refused with its position', () => {
  expect(() => html`<p>\n<a href="javascript:go(${1})">`).toThrow(
    expect.objectContaining({ code: 'UNSAFE_CONTEXT', line: 2 }),
  );
  expect(() => html`<script>`).toThrow(expect.objectContaining({ code: 'UNSAFE_CONTEXT' }));
});

test('it cannot be called on data', () => {
  expect(() => html('<b>')).toThrow(/is a tag/);
  expect(() => html(['<b>'])).toThrow(/is a tag/);
});

test('markup that has been through JSON is text', async () => {
  const data = JSON.parse(JSON.stringify({ a: html`<b>`, b: raw('<b>') }));
  expect(await new Engine().renderString('${a}${b}', data)).toBe('&lt;b&gt;&lt;b&gt;');
});
