import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

const cwd = fileURLToPath(new URL('../..', import.meta.url));
const output = async (program, ...flags) =>
  (await promisify(execFile)(process.execPath, [...flags, '--input-type=module', '-e', program], { cwd })).stdout;

test('where code cannot be made from strings, compiling points at the build command', async () => {
  const program = `
    import { Engine } from 'stowlit';
    await new Engine().compile('x').catch(({ code, message }) => console.log(code, message));`;
  expect(await output(program, '--disallow-code-generation-from-strings')).toMatch(/^NO_EVAL .*stowlit build/);
});

test('an engine from import takes a cachier from require', async () => {
  const program = `
    import { createRequire } from 'node:module';
    import { Engine, html } from 'stowlit';
    const { MemoryCachier } = createRequire(process.cwd() + '/')('stowlit');
    const engine = Engine.create(new MemoryCachier({ partials: { page: '\${await it.late}\${include("p")}', p: '!' } }));
    console.log(await engine.render('page', { late: Promise.resolve(html\`<hr>\`) }));`;
  expect(await output(program)).toBe('<hr>!\n');
});
