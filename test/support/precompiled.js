import { openFolder } from '../../src/cli/folder.ts';
import { precompile } from '../../src/cli/precompile/index.ts';
import { survey } from '../../src/cli/survey.ts';
import { checkOptions } from '../../src/options/index.ts';
import { withExtensions } from '../../src/runtime/names.ts';
import * as runtime from '../../src/runtime/public.ts';
import { makeSite } from './site.js';

/** Loads a CommonJS build from memory, on the runtime's source. */
function load(output, name) {
  const module = { exports: {} };
  const require = (wanted) => (wanted === 'stowlit/runtime' ? runtime : load(output, wanted.slice(2)));
  new Function('module', 'exports', 'require', output.get(name))(module, module.exports, require);
  return module.exports;
}

/** Saves a case's templates as files, and builds them. What the build would list first is thrown. */
export async function precompiledRenderer({ template, partials = {}, helpers = [], options = {} }) {
  const fileFor = (name) => withExtensions(name, options.defaultExtension ?? 'html')[0];
  const page = fileFor(options.filename ?? 'template');
  const site = makeSite({ [page]: template });
  const registered = { ...options.partials };
  for (const [name, source = '&nbsp;'] of Object.entries(partials)) {
    // A file's name has no query, and a JSON file with no hole is data.
    if (/\?|\.json$/.test(name)) registered[name] = source;
    else site.write(fileFor(name), source);
  }
  const folder = openFolder(site.root, {
    options: checkOptions({ ...options, partials: registered, filename: undefined }),
    helpers: helpers.map((helper) => [helper.name, helper]),
  });
  const files = await survey(folder);
  const failure = files.find(({ build, isData }) => !build && !isData)?.problems[0];
  if (failure) {
    const template = failure.file.slice(site.root.length + 1).replace(/\.html$/, '');
    throw Object.assign(new Error(), failure, { name: 'TemplateError', code: failure.kind, template });
  }
  const { render } = load(await precompile(folder, files, { out: site.path('out'), format: 'cjs' }), 'index.cjs');
  return (data) => render(page, data);
}
