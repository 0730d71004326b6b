// Writes the script that sets the global `stowlit`. It is the library's text as running code, and reads that text
// back from itself for `toString`, so it holds nothing twice.
import { readFileSync, writeFileSync } from 'node:fs';
import { inRepository, libraryFor } from './index.js';

const read = (path) => readFileSync(inRepository(path), 'utf8');

const OWN_TEXT = `
  import { fail } from '@/runtime/errors.ts';
  export const libraryText = () =>
    ownText() ?? fail('SERIALIZE', 'stowlit.min.js was rewritten. Serve it as it is, or bundle the package instead.');`;

/** The names of the values that `src/browser.ts` exports. */
const publicNames = () =>
  [...read('src/browser.ts').matchAll(/^export \{([^}]*)\}/gm)]
    .flatMap(([, list]) => list.split(',').map((name) => name.trim()))
    .filter((name) => /^\w+$/.test(name));

async function write() {
  const names = publicNames();
  const text = await libraryFor('web', "export * from '@/browser.ts';", { '#library': OWN_TEXT });
  const { version } = JSON.parse(read('package.json'));
  const notices = ['acorn', 'idb'].map((name) => `${name}\n\n${read(`node_modules/${name}/LICENSE`)}`);
  writeFileSync(inRepository('dist/LICENSES.txt'), notices.join('\n\n'));
  writeFileSync(
    inRepository('dist/stowlit.min.js'),
    `/*! stowlit ${version}, MIT. Holds acorn (MIT) and idb (ISC): see LICENSES.txt. */
(library=>{const{${names}}=library(()=>{const text=\`\${library}\`.split(/\\r?\\n/).slice(1,-1).join("\\n");\
return text.length===${text.length}?text:void 0});globalThis.stowlit={${names}}})(function(ownText){"use strict";
${text}
});
`,
  );
}

let writing;

/** Once, however many formats the build has. */
export function writeScript() {
  writing ??= write();
  return writing;
}
