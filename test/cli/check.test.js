import { expect, test } from 'vitest';
import { printed, project } from './run.js';

const places = (stderr) => stderr.match(/^\S+:\d+:\d+: \w+/gm);
const UNPRINTED = '${ rows.forEach((row) => `<li>${row}</li>`) }';

test('passes a sound folder, whatever else lies in it', async () => {
  const { run } = project({
    'v/home.html': '${include`nav ./side ${it.name}`}${include`https://localhost/elsewhere`}',
    'v/home.json': '{"text":"${ ("}',
    'v/side.html': '',
    'v/list.ejs': '<% include row %><%- include("nav") %>',
    'v/row.ejs': '',
    'v/partials/nav.html': '',
    'v/config.mjs': 'export default { partials: { nav: "${ (" } };',
    'v/.home.html.swp': '${',
  });
  expect(await run('check v --config v/config.mjs')).toEqual(printed('Checked 5 templates: all is well.\n'));
});

test('lists every problem by file, line and column', async () => {
  const { run } = project({
    'v/a.html': '\n${include`nva`}\n${it.x && include`../up`}',
    'v/b.html': `\n\n${UNPRINTED}`,
    'v/b.json': '{\n"a": }',
    'v/c.html': Buffer.from('a\n\xe9', 'latin1'),
    'v/d.html': Buffer.from('<p>no BOM</p>', 'utf16le'),
    'v/partials/nav.html': 'x ${ 1 + }',
  });
  const { code, stdout, stderr } = await run('check v');
  expect(places(stderr)).toEqual([
    'v/a.html:2:3: NOT_FOUND',
    'v/a.html:3:11: FORBIDDEN',
    'v/b.html:3:26: warning',
    'v/b.json:2:6: SYNTAX',
    'v/c.html:2:1: ENCODING',
    'v/d.html:1:1: ENCODING',
    'v/partials/nav.html:1:10: SYNTAX',
  ]);
  expect(stderr).toContain('Did you mean "nav"?');
  expect([code, stdout]).toEqual([1, 'Checked 5 templates: 6 errors, 1 warning.\n']);
});

test('a fault in a pasted include is listed once, in its own file', async () => {
  const { run } = project({ 'v/a.ejs': '<% include b %>', 'v/b.ejs': '\n<%- include("none") %>' });
  expect(places((await run('check v')).stderr)).toEqual([expect.stringMatching(/^v\/b\.ejs:2:\d+: NOT_FOUND/)]);
});

test('a warning alone does not fail', async () => {
  const { run } = project({ 'v/a.html': UNPRINTED });
  expect(await run('check v')).toMatchObject({ code: 0, stderr: expect.stringContaining('v/a.html:1:26: warning') });
});

test.each(['nowhere', 'empty'])('the folder "%s" is not a success', async (folder) => {
  const { run } = project({ 'empty/.keep': '' });
  expect(await run(`check ${folder}`)).toMatchObject({ code: 1, stderr: expect.stringContaining(folder) });
});
