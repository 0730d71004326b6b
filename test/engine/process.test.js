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

test('under a 256 MB heap, oversized input is refused and a flood of names stays within the cache', {
  timeout: 120_000,
}, async () => {
  const program = `
    import { Engine } from 'stowlit';
    const get = (key) => ({ content: key === 'huge.html' ? new Uint8Array(2 ** 29) : key.padEnd(50_000, '.') });
    const engine = new Engine({ store: { get }, maxCacheSize: 2 ** 22 });
    const { code } = await engine.render('huge', {}).catch((error) => error);
    // Twice the heap in text alone.
    for (let n = 0; n < 10_000; n++) await engine.render(n % 2 ? 'page' + n : 'page?n=' + n, {});
    console.log(code, engine.stats().bytes <= 2 ** 22);`;
  expect(await output(program, '--max-old-space-size=256')).toBe('LIMIT true\n');
});
