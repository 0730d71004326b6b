import { createRequire } from 'node:module';
import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { precompiledRenderer } from './precompiled.js';

/** An engine with a case's options, helpers and partials. */
export async function engineFor({ options, helpers = [], partials = {} }, Class = Engine) {
  const engine = new Class(options);
  for (const helper of helpers) engine.registerHelper(helper);
  for (const [name, source] of Object.entries(partials)) await engine.registerPartial(name, source);
  return engine;
}

/** A renderer, made anew from its text. */
export const revive = (renderer) => new Function(`return ${renderer}`)();

const built = (name) => async (row) => {
  const engine = await engineFor(row, createRequire(import.meta.url)(`../../dist/${name}.cjs`).Engine);
  return engine.compile(row.template);
};

/** The ways in which a template of any syntax can run. Each gives a function of the data. */
export const forms = {
  live: async (row) => (await engineFor(row)).compile(row.template),
  serialized: async (row) => revive(await forms.live(row)),
  precompiled: (row) => precompiledRenderer(row),
  browser: built('browser'),
};

const formsWithoutEjs = { ...forms, lite: built('lite') };

/**
 * Runs rows of `{ template, data, partials, helpers, options }` in every form, and expects `output` or `error`.
 * `data` may be a function, so that each form gets promises and iterators of its own.
 */
export function testCases(rows, within = formsWithoutEjs) {
  describe.each(Object.entries(within))('%s', (_, form) => {
    test.each(Object.entries(rows))('%s', async (_, row) => {
      const render = async () => (await form(row))(typeof row.data === 'function' ? row.data() : row.data);
      if (row.error) await expect(render()).rejects.toMatchObject({ name: 'TemplateError', ...row.error });
      else expect(await render()).toBe(row.output);
    });
  });
}
