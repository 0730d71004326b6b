import { createClient, RESP_TYPES } from 'redis';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { describeServer } from '../../src/cachiers/redis/server.ts';
import { redisStore } from '../../src/cachiers/redis/store.ts';
import { Engine, RedisCachier } from '../../src/index.ts';
import { remoteEngine, startProgram } from '../support/programs.js';
import { redisMissing, startRedis } from '../support/redis.js';

const PATIENCE = { timeout: 15_000 };
const entry = (content, name = 'nav') => [[{ name, content }], false, true];
const storeError = (pattern) => ({ code: 'STORE', message: expect.stringMatching(pattern) });

async function ownRedis(...settings) {
  const redis = await startRedis(...settings);
  onTestFinished(() => redis.remove());
  return redis;
}

function createEngine(options, log) {
  const engine = Engine.create(new RedisCachier(options, undefined, undefined, log));
  onTestFinished(() => engine.close());
  return engine;
}

test('needs a url or a client', () => {
  expect(() => new RedisCachier({})).toThrow(expect.objectContaining({ code: 'OPTION' }));
});

test.each([
  ['redis://me:p@ss@cache.test:7000/2', 'redis://cache.test:7000/2'],
  ['rediss://:secret@cache.test', 'rediss://cache.test'],
  ['unix://me:secret@/run/redis.sock?db=1', 'unix:///run/redis.sock'],
  ['/run/redis@1.sock', '/run/redis@1.sock'],
])('errors name %s as %s', (url, shown) => {
  expect(describeServer({ url })).toBe(`Redis at ${shown}`);
});

describe.skipIf(redisMissing)('with a server', () => {
  test("two processes see each other's writes, also across a restart", async () => {
    const redis = await ownRedis();
    const [first, second] = [1, 2].map(() => remoteEngine('RedisCachier', { url: redis.url }));
    const shows = (server, text) => expect.poll(() => server('render', 'nav'), PATIENCE).toBe(text);
    await first('register', ...entry('one'));
    await shows(second, 'one');
    await second('register', ...entry('two'));
    await shows(first, 'two');
    await shows(second, 'two');

    await redis.stop();
    expect([await first('render', 'nav'), await second('render', 'nav')]).toEqual(['two', 'two']);
    await expect(first('render', 'other')).rejects.toMatchObject(storeError(redis.path));
    await expect(first('register', ...entry('lost'))).rejects.toMatchObject({ code: 'STORE' });
    expect(await first('render', 'nav')).toBe('two');

    await redis.start();
    await first('register', ...entry('three'));
    await shows(second, 'three');
    await second('register', ...entry('four'));
    await shows(first, 'four');
  });

  test('after reconnecting, it drops what changed unannounced', async () => {
    const redis = await ownRedis();
    const warn = vi.fn();
    const engine = createEngine({ url: redis.path }, { warn });
    await createEngine({ url: redis.url }).register(...entry('old'));
    expect(await engine.render('nav')).toBe('old');
    await redis.send('HSET', 'stowlit:records', 'nav.html', '{"formatVersion":1,"content":"new"}');
    expect(await engine.render('nav')).toBe('old');
    await redis.send('CLIENT', 'KILL', 'TYPE', 'pubsub');
    await expect.poll(() => engine.render('nav'), PATIENCE).toBe('new');
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining(redis.path));
  });

  test('an engine made while Redis is away follows it once it is back', async () => {
    const redis = await ownRedis();
    await redis.stop();
    const [reader, writer] = [1, 2].map(() => createEngine({ url: redis.url }));
    await expect(reader.render('nav')).rejects.toMatchObject({ code: 'STORE' });
    await redis.start();
    for (const content of ['one', 'two']) {
      await writer.register(...entry(content));
      await expect.poll(() => reader.render('nav'), PATIENCE).toBe(content);
    }
  });

  test('a server that stops answering fails a miss before the render times out', async () => {
    const redis = await ownRedis();
    const engine = createEngine({ url: redis.url });
    await engine.register(...entry('kept'));
    await engine.render('nav');
    redis.freeze();
    await expect(engine.render('other')).rejects.toMatchObject(storeError(/no answer/));
    expect(await engine.render('nav')).toBe('kept');
    redis.thaw();
    await expect(engine.render('other')).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test('a write that timed out, and that Redis then makes, is reported to its own store', async () => {
    const redis = await ownRedis();
    const store = redisStore({ url: redis.url, prefix: '', load: () => import('redis') });
    onTestFinished(() => store.close());
    const heard = [];
    await store.watch((key) => heard.push(key));
    await store.set('first.html', { content: '' });
    redis.freeze();
    await expect(store.set('late.html', { content: 'x' })).rejects.toMatchObject(storeError(/no answer/));
    redis.thaw();
    await expect.poll(() => heard, PATIENCE).toContain('late.html');
    expect(await store.get('late.html')).toEqual({ content: 'x' });
  });

  test('a full server refuses a write, and keeps the old entry', async () => {
    const redis = await ownRedis();
    const engine = createEngine({ url: redis.url });
    await engine.register(...entry('old'));
    await redis.send('CONFIG', 'SET', 'maxmemory', '1');
    await expect(engine.register(...entry('new'))).rejects.toMatchObject(storeError(/OOM/));
    expect(await createEngine({ url: redis.url }).render('nav')).toBe('old');
  });

  test('a wrong password is an error that does not repeat it', async () => {
    const redis = await ownRedis('--requirepass', 'right');
    const error = await createEngine({ url: `unix://:hunter2@${redis.path}` })
      .render('nav')
      .catch((thrown) => thrown);
    expect(error).toMatchObject(storeError(/WRONGPASS/));
    expect(error.stack).not.toContain('hunter2');
  });

  test.each(['connected', 'not connected'])('uses a given client that is %s, and leaves it so', async (state) => {
    const redis = await ownRedis();
    const commandOptions = { typeMapping: { [RESP_TYPES.BLOB_STRING]: Buffer } };
    const client = createClient({ socket: { path: redis.path }, database: 3, commandOptions });
    if (state === 'connected') await client.connect();
    onTestFinished(() => client.destroy());
    const [reader, writer] = [createEngine({ client }), createEngine({ url: `${redis.url}?db=3` })];
    for (const content of ['one', 'two']) {
      await writer.register(...entry(content));
      await expect.poll(() => reader.render('nav'), PATIENCE).toBe(content);
    }
    await reader.close();
    await writer.close();
    expect(client.isOpen).toBe(state === 'connected');
    const connections = async () => (await redis.send('CLIENT', 'LIST')).toString().match(/db=3/g)?.length ?? 0;
    await expect.poll(connections, PATIENCE).toBe(client.isOpen ? 1 : 0);
  });

  test('a write that failed on a given client is not sent when that reconnects', async () => {
    const redis = await ownRedis();
    const client = await createClient({ socket: { path: redis.path, reconnectStrategy: 20 } })
      .on('error', () => {})
      .connect();
    onTestFinished(() => client.destroy());
    const engine = createEngine({ client });
    await engine.register(...entry('old'));
    await redis.stop();
    await expect.poll(() => client.isReady, PATIENCE).toBe(false);
    await expect(engine.register(...entry('new'))).rejects.toMatchObject({ code: 'STORE' });
    await redis.start();
    expect(await client.hGet('stowlit:records', 'nav.html')).toContain('old');
  });

  test('trying to reach a server that is away does not keep a process alive', async () => {
    const redis = await ownRedis();
    await redis.stop();
    const program = new URL('programs/never-closes.js', import.meta.url);
    const { ended } = startProgram(program, { cachier: 'RedisCachier', options: { url: redis.url } });
    expect(await ended).toEqual({ code: 0, output: 'STORE\nSTORE\n' });
  });
});
