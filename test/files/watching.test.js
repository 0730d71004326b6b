import { execFile } from 'node:child_process';
import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { makeSite } from '../support/site.js';

const PAGE = { 'views/page.html': '${include`box`}', 'views/partials/box.html': '${include`label`}' };
const LABEL = 'views/partials/label.html';

const outcome = (rendering) => rendering.catch((error) => error.code);
const settlesOn = (render, expected) => expect.poll(() => outcome(render()), { timeout: 10_000 }).toBe(expected);

async function watched(options) {
  const site = makeSite({ ...PAGE, [LABEL]: 'first' });
  const engine = site.engine({ watchPaths: true, ...options });
  const renderer = await engine.compile('${include`page`}');
  return { site, engine, renderer, shows: (expected) => settlesOn(renderer, expected) };
}

test('a nested partial is edited, renamed, brought back and deleted', async () => {
  const { site, engine, shows } = await watched();
  await shows('first');
  const { compiles } = engine.stats();
  site.write(LABEL, 'second');
  await shows('second');
  expect(engine.stats().compiles).toBe(compiles + 1);
  renameSync(site.path(LABEL), site.path('views/partials/other.html'));
  await shows('NOT_FOUND');
  renameSync(site.path('views/partials/other.html'), site.path('views/label.html'));
  await shows('second');
  site.write(LABEL, 'nearer');
  await shows('nearer');
  for (const file of [LABEL, 'views/label.html']) rmSync(site.path(file));
  await shows('NOT_FOUND');
});

test('atomic saves, with leftovers about', async () => {
  const { site, shows } = await watched();
  await shows('first');
  for (const version of ['one', 'two', 'six']) {
    for (const leftover of [`${LABEL}~`, 'views/partials/.label.html.swp']) site.write(leftover, '${');
    site.write(`${LABEL}.tmp`, version);
    renameSync(site.path(`${LABEL}.tmp`), site.path(LABEL));
    await shows(version);
  }
});

test('a file that is caught half written', async () => {
  const { site, renderer, shows } = await watched();
  await shows('first');
  for (const whole of ['${1}', '${2}']) {
    site.write(LABEL, '${');
    await new Promise((resolve) => setTimeout(resolve, 20));
    await outcome(renderer());
    site.write(LABEL, whole);
    await shows(whole[2]);
  }
});

test('an edit before the watcher is ready', async () => {
  const site = makeSite({ 'views/page.html': 'first' });
  const engine = site.engine({ watchPaths: true });
  expect(engine.renderSync('page')).toBe('first');
  site.write('views/page.html', 'second');
  await settlesOn(async () => engine.renderSync('page'), 'second');
});

test.each(['views/partials', 'views'])('%s is removed and made again', async (folder) => {
  const { site, shows } = await watched();
  await shows('first');
  for (const waits of [true, false]) {
    rmSync(site.path(folder), { recursive: true });
    if (waits) await shows('NOT_FOUND');
    for (const [name, content] of Object.entries({ ...PAGE, [LABEL]: `again ${waits}` })) site.write(name, content);
    await shows(`again ${waits}`);
    await new Promise((resolve) => setTimeout(resolve, 300));
    await shows(`again ${waits}`);
    site.write(LABEL, 'edited');
    await shows('edited');
  }
});

test('a root that does not exist yet, and a context that appears', async () => {
  const site = makeSite();
  const engine = site.engine({ watchPaths: true, relativeTo: site.path('app/site') });
  const render = () => engine.render('new/page');
  await settlesOn(render, 'NOT_FOUND');
  site.write('app/site/views/new/page.html', 'n${it.n}');
  await settlesOn(render, 'n');
  site.write('app/site/views/context.json', '{ "n": 1 }');
  await settlesOn(render, 'n1');
});

test.each([
  ['above the root', 'current', { templatePath: 'current/views' }, 'page'],
  ['that is the root', 'current', { templatePath: 'current' }, 'views/page'],
  ['in the root', 'views/current', { allowedPaths: ['v1', 'v2'] }, 'current/views/page'],
])('a symlink %s is swapped', async (_, link, options, page) => {
  const site = makeSite({ 'v1/views/page.html': '1', 'v2/views/page.html': '2', 'views/other.html': '' });
  symlinkSync(site.path('v1'), site.path(link));
  const engine = site.engine({ watchPaths: true, ...options });
  const render = () => engine.render(page);
  await settlesOn(render, '1');
  symlinkSync(site.path('v2'), site.path('next'));
  renameSync(site.path('next'), site.path(link));
  await settlesOn(render, '2');
  await new Promise((resolve) => setTimeout(resolve, 300));
  await settlesOn(render, '2');
  site.write('v2/views/page.html', '3');
  await settlesOn(render, '3');
});

test('what register loaded is followed, under a policy that reads nothing', async () => {
  const { site, engine, shows } = await watched({ renderTimePolicy: 'none' });
  await engine.register(null, true);
  site.write('views/partials/added.html', 'added');
  site.write(LABEL, '${include`added`}');
  await shows('added');
});

test('watching starts and stops at render time', async () => {
  const { site, renderer } = await watched({ watchPaths: false });
  expect(await renderer()).toBe('first');
  site.write(LABEL, 'second');
  expect([await renderer(), await renderer({}, { watchPaths: true })]).toEqual(['first', 'second']);
  expect(await renderer({}, { unwatchPaths: true })).toBe('');
  expect(await renderer()).toBe('second');

  const witness = site.engine({ watchPaths: true });
  await witness.render('page');
  site.write(LABEL, 'third');
  await settlesOn(() => witness.render('page'), 'third');
  expect([await renderer(), await renderer({}, { watchPaths: true })]).toEqual(['second', 'third']);
});

test('watching starts again after clearCache', async () => {
  const { site, engine, shows } = await watched();
  await shows('first');
  await engine.clearCache();
  await shows('first');
  site.write(LABEL, 'second');
  await shows('second');
});

test('a process that watches ends by itself', async () => {
  const site = makeSite({ 'views/page.html': 'first' });
  const program = `
    import { writeFileSync } from 'node:fs';
    import { Engine, FileCachier } from '${new URL('../../dist/index.mjs', import.meta.url)}';
    const engine = Engine.create(new FileCachier({ watchPaths: true }));
    await engine.render('page');
    writeFileSync('views/page.html', 'second');
    while ((await engine.render('page')) !== 'second') await new Promise((resolve) => setTimeout(resolve, 10));
    console.log('seen');`;
  const options = { cwd: site.root, timeout: 20_000 };
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program], options);
  expect(stdout).toBe('seen\n');
});

test('a loop that does nothing but render comes to see an edit', async () => {
  const { site, renderer } = await watched();
  for (let round = 0; round < 1000; round++) await renderer();
  site.write(LABEL, 'second');
  let page;
  for (const end = Date.now() + 10_000; page !== 'second' && Date.now() < end; ) page = await renderer();
  expect(page).toBe('second');
});

// Other systems take a moment to report a change.
describe.runIf(process.platform === 'linux')('the very next render', () => {
  test('shows an edit, in every form', async () => {
    const { site, engine, renderer } = await watched();
    await renderer();
    const forms = [
      renderer,
      () => engine.render('page'),
      () => engine.renderPartial('box'),
      () => new Response(engine.stream('page')).text(),
      async () => (await Promise.all([renderer(), renderer()]))[1],
    ];
    for (const [index, render] of [...forms, ...forms].entries()) {
      site.write(LABEL, `${index}`);
      expect(await render()).toBe(`${index}`);
    }
    rmSync(site.path(LABEL));
    expect(await outcome(renderer())).toBe('NOT_FOUND');
  });

  test('shows each of a long run of edits', async () => {
    const { site, renderer } = await watched();
    for (let edit = 0; edit < 300; edit++) {
      site.write(LABEL, `${edit}`);
      expect(await renderer()).toBe(`${edit}`);
    }
  });

  test('shows the stored context, and files in a folder that has just been made', async () => {
    const site = makeSite({ 'views/page.html': '${it.n}${include(it.name ?? "")}' });
    const engine = site.engine({ watchPaths: true });
    expect(await engine.render('page')).toBe('');
    for (const n of [1, 2, 3]) {
      site.write('views/context.json', JSON.stringify({ n, name: 'new/deep/row' }));
      site.write('views/new/deep/row.html', 'a');
      expect(await engine.render('page')).toBe(`${n}a`);
      site.write('views/new/deep/row.html', 'b');
      expect(await engine.render('page')).toBe(`${n}b`);
    }
  });

  test('leaves no rejection unhandled while it waits', async () => {
    const { engine, renderer } = await watched();
    await renderer();
    await expect(engine.render(Promise.reject(new Error('no page')))).rejects.toMatchObject({ code: 'RENDER' });
    expect(await engine.render('page', { unused: Promise.reject(new Error('no data')) })).toBe('first');
  });
});
