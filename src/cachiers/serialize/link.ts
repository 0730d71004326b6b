import { libraryText } from '#library';

/** The declarations of the library, and the names that its exports have among them. */
interface Library {
  declarations: Map<string, string>;
  exports: Map<string, string>;
}

/** The build gives names of this form to top-level declarations, and to nothing else. */
const TOP_LEVEL = /(?<![\w$])\$[A-Z][\dA-Za-z](?![\w$])/g;

let library: Library | undefined;

function parse(): Library {
  const lines = libraryText().split('\n');
  const exported = (lines.pop() as string).matchAll(/(\w+):(\$\w+)/g);
  return {
    declarations: new Map(lines.map((line) => [line.match(TOP_LEVEL)?.[0] as string, line])),
    exports: new Map([...exported].map(([, name, inner]) => [name, inner])),
  };
}

/** The source of an expression that gives these exports of the library. It holds only what they need. */
export function link(names: Iterable<string>): string {
  library ??= parse();
  const { declarations, exports } = library;
  const members = [...new Set(names)].map((name) => `${name}:${exports.get(name)}`).join();
  const needed = new Set<string>(members.match(TOP_LEVEL));
  for (const name of needed) for (const other of declarations.get(name)?.match(TOP_LEVEL) ?? []) needed.add(other);
  let code = '';
  for (const [name, declaration] of declarations) if (needed.has(name)) code += declaration;
  return `(()=>{"use strict";${code}return{${members}}})()`;
}
