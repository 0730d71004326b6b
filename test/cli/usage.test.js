import { expect, test } from 'vitest';
import { manifest, printed, project } from './run.js';

const FILES = {
  'views/home.html': '${shout(site)} ${loud("a")}',
  'typo.mjs': 'export default { timout: 1 };',
  'throws.mjs': 'throw new Error("not today");',
  'named.mjs': 'export const timeout = 1;',
  'helpers.mjs': 'export default { helpers: [1] };',
};

test('prints its version, and help for itself and for a command', async () => {
  const { run } = project();
  expect(await run('--version')).toEqual(printed(`${manifest.version}\n`));
  expect(await run('--help')).toEqual(printed(expect.stringMatching(/render.*check.*push.*--config/s)));
  expect(await run('render -h')).toEqual(printed(expect.stringMatching(/^Usage: stowlit render.*--data/s)));
});

test.each([
  ['', 'Name a command'],
  ['rendr x', 'Did you mean "render"?'],
  ['constructor x', 'no command "constructor"'],
  ['render', 'Give one path'],
  ['render a b', 'Give one path'],
  ['render a --dta x', 'Did you mean "--data"?'],
  ['render a --data', '--data needs a value'],
  ['render a --data --out x', '--data needs a value'],
  ['render a --out x --out y', 'only once'],
  ['check views --to x', 'no option "--to"'],
  ['render views', '--out <dir>'],
  ['render views --out views', 'write over the templates'],
  ['render views/home.html --out views/../views/home.html', 'overwrite its own input'],
  ['render views/home.html --out views', 'is a folder'],
  ['render views/home.html --encoding klingon', '"encoding"'],
  ['render views/home.html --partials nowhere', 'not a folder'],
  ['check views/home.html', 'not a folder'],
  ['push views', '--to'],
  ['push views --to ftp://localhost/', 'redis://'],
  ['push views --to views', 'neither a LevelDB folder nor an empty one'],
  ['check views --config none.mjs', 'no such file'],
  ['check views --config typo.mjs', 'Did you mean "timeout"?'],
  ['check views --config throws.mjs', 'not today'],
  ['check views --config named.mjs', 'default export'],
  ['check views --config helpers.mjs', 'functions'],
])('"%s" is wrong usage', async (line, message) => {
  const { run, read } = project(FILES);
  const { code, stdout, stderr } = await run(line);
  expect({ code, stdout, stderr }).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(read('.')).toEqual(FILES);
});

test.each([
  ['config.mjs', 'export default { globals: { site: "x" }, helpers: { shout, loud: shout } };'],
  ['config.cjs', 'module.exports = { globals: { site: "x" }, helpers: [shout, function loud() { return "A"; }] };'],
])('%s gives options and helpers, and cannot keep the command running', async (name, source) => {
  const preamble = 'function shout(text) { return text.toUpperCase(); } setInterval(() => {}, 1000);';
  const { run } = project({ ...FILES, [name]: preamble + source });
  expect(await run(`--config ${name} render views/home.html`)).toEqual(printed('X A'));
});
