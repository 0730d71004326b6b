import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/index.ts';
import { precompiledRenderer } from './precompiled.js';

/** An engine with a case's options, helpers and partials. */
export async function engineFor({ options, helpers = [], partials = {} }) {
  const engine = new Engine(options);
  for (const helper of helpers) engine.registerHelper(helper);
  for (const [name, source] of Object.entries(partials)) await engine.registerPartial(name, source);
  return engine;
}

/** A renderer, made anew from its text. */
export const revive = (renderer) => new Function(`return ${renderer}`)();

/** The ways in which a template can run. Each gives a function of the data. */
export const forms = {
  live: async (row) => (await engineFor(row)).compile(row.template),
  serialized: async (row) => revive(await forms.live(row)),
  precompiled: (row) => precompiledRenderer(row),
};

/**
 * Runs rows of `{ template, data, partials, helpers, options }` in every form, and expects `output` or `error`.
 * `data` may be a function, so that each form gets promises and iterators of its own.
 */
export function testCases(rows) {
  describe.each(Object.keys(forms))('%s', (form) => {
    test.each(Object.entries(rows))('%s', async (_, row) => {
      const render = async () => (await forms[form](row))(typeof row.data === 'function' ? row.data() : row.data);
      if (row.error) await expect(render()).rejects.toMatchObject({ name: 'TemplateError', ...row.error });
      else expect(await render()).toBe(row.output);
    });
  });
}
