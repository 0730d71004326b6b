import { once } from 'node:events';
import { cpSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { Worker } from 'node:worker_threads';
import { Level } from 'level';
import { expect, onTestFinished, test } from 'vitest';
import { Engine, LevelCachier } from '../../src/index.ts';
import { remoteEngine, scratchFolder, startProgram } from '../support/programs.js';

const program = (name) => new URL(`programs/${name}.js`, import.meta.url);
const write = (engine, name, content) => engine.register([{ name, content }], false, true);

function engineAt(dbLocName, options) {
  const engine = Engine.create(new LevelCachier({ dbLocName, ...options }));
  onTestFinished(() => engine.close());
  return engine;
}

async function seeded() {
  const folder = scratchFolder();
  const engine = engineAt(folder);
  for (let round = 0; round < 10; round++) await write(engine, `seed${round}`, `${round}`);
  await engine.close();
  return folder;
}

test.each([1, 3, 7])('a writer killed after %i batches leaves whole ones, and all it acknowledged', async (count) => {
  const dbLocName = scratchFolder();
  const writer = startProgram(program('endless-writer'), { dbLocName, size: 50 });
  await expect.poll(() => writer.output, { timeout: 20_000, interval: 3 }).toContain(`${count}\n`);
  writer.child.kill('SIGKILL');
  const acknowledged = Number((await writer.ended).output.trim().split('\n').at(-1));

  const { data } = await engineAt(dbLocName).register(undefined, true);
  const contents = new Set(data.map(({ content }) => content));
  expect([data.length, contents.size]).toEqual([50, 1]);
  expect(Number.parseInt(data[0].content, 10)).toBeOneOf([acknowledged, acknowledged + 1]);
});

test('of two cluster workers, one gets an error that names the folder and the ways out', async () => {
  const dbLocName = await seeded();
  const results = JSON.parse((await startProgram(program('cluster'), { dbLocName }).ended).output);
  expect(results).toContainEqual({ text: '0123456789' });
  const { code, message } = results.find((result) => !result.text);
  expect(code).toBe('STORE');
  for (const part of [dbLocName, 'read-write-and-close', 'Redis']) expect(message).toContain(part);
});

test('two cluster workers share a folder under read-write-and-close', async () => {
  const options = { dbLocName: await seeded(), renderTimePolicy: 'read-write-and-close' };
  const { output } = await startProgram(program('cluster'), options).ended;
  expect(JSON.parse(output)).toEqual([{ text: '0123456789' }, { text: '0123456789' }]);
  expect((await engineAt(options.dbLocName).register(undefined, true)).data).toHaveLength(30);
});

test('a locked folder is an error, not a miss, and opens once it is free', async () => {
  const dbLocName = await seeded();
  const holder = remoteEngine('LevelCachier', { dbLocName });
  await holder('render', 'seed1');
  const engine = engineAt(dbLocName);
  await expect(engine.render('seed1')).rejects.toMatchObject({ code: 'STORE' });
  await holder('close');
  expect(await engine.render('seed1')).toBe('1');
});

test('a lock that is never let go of ends the wait before the render times out', async () => {
  const dbLocName = await seeded();
  await remoteEngine('LevelCachier', { dbLocName })('render', 'seed1');
  const engine = engineAt(dbLocName, { renderTimePolicy: 'read-write-and-close' });
  await expect(engine.render('seed1')).rejects.toMatchObject({ code: 'STORE' });
});

test('every spelling of a folder shares one handle, and the lock holds until the last lets go', async () => {
  const root = scratchFolder();
  symlinkSync(root, join(root, 'link'));
  const folder = join(root, 'not/there/yet');
  const engines = [folder, join(root, 'link/not/there/yet/'), relative('.', folder)].map((path) => engineAt(path));
  for (const [index, writer] of engines.entries()) {
    await write(writer, 'nav', `v${index}`);
    for (const reader of engines) expect(await reader.render('nav')).toBe(`v${index}`);
  }
  const outsider = remoteEngine('LevelCachier', { dbLocName: folder });
  for (const engine of engines) {
    await expect(outsider('render', 'nav')).rejects.toMatchObject({ code: 'STORE' });
    await engine.close();
  }
  expect(await outsider('render', 'nav')).toBe('v2');
});

test("a worker thread's write shows in the main thread", async () => {
  const dbLocName = await seeded();
  const engine = engineAt(dbLocName);
  expect(await engine.render('seed1')).toBe('1');
  const source = `
    const { LevelCachier } = require(${JSON.stringify(join(import.meta.dirname, '../../dist/index.cjs'))});
    const cachier = new LevelCachier(${JSON.stringify({ dbLocName })});
    cachier.register([{ name: 'seed1', content: 'edited' }], false, true).then(() => cachier.close());`;
  await once(new Worker(source, { eval: true }), 'exit');
  await expect.poll(() => engine.render('seed1'), { timeout: 10_000 }).toBe('edited');
});

test("another program's keys in the folder are neither listed nor cleared", async () => {
  const folder = await seeded();
  const level = new Level(folder);
  await level.put('user.html', 'theirs');
  await level.close();
  const engine = engineAt(folder);
  expect((await engine.register(undefined, true)).data).toHaveLength(10);
  await engine.clearCache(true);
  await level.open();
  expect(await level.get('user.html')).toBe('theirs');
  await level.close();
});

test.each([
  ['is damaged', (file) => writeFileSync(file, 'rubbish')],
  ['is gone', (file) => rmSync(file)],
])('when the file CURRENT %s, that is an error and the data stays', async (_, damage) => {
  const folder = await seeded();
  const dataFiles = () => readdirSync(folder).filter((file) => /^\d/.test(file));
  const before = dataFiles();
  damage(join(folder, 'CURRENT'));
  await expect(engineAt(folder).render('seed1')).rejects.toMatchObject({
    code: 'STORE',
    message: expect.stringContaining(folder),
  });
  expect(dataFiles()).toEqual(before);
});

test('opens a folder that version 1 wrote', async () => {
  const folder = scratchFolder();
  cpSync(new URL('../fixtures/v1/level', import.meta.url), folder, { recursive: true });
  expect(await engineAt(folder).render('home', { name: 'Zoë' })).toBe('<h1>Zoë</h1>héllo 2');
});
