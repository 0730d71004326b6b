import { resolve } from 'node:path';
import { type Command, UsageError } from '../command.ts';
import { openFolder } from '../folder.ts';
import { report } from '../problems.ts';
import { survey } from '../survey.ts';
import { complain, count, isWithin, say, shown } from '../terminal.ts';

export const build: Command = {
  usage: '<dir> --out <dir>',
  about: 'Precompile a folder into modules that need no compiler and no eval',
  flags: {
    out: { value: '<dir>', about: 'Where the modules go' },
    format: { value: '<esm or cjs>', about: 'The module format; esm unless given' },
    minify: { about: 'Minify the modules with terser' },
  },
  async run({ path, flags, config }) {
    const { format = 'esm' } = flags;
    if (!flags.out) throw new UsageError('Say where the modules go, with --out <dir>.');
    if (format !== 'esm' && format !== 'cjs') throw new UsageError(`--format is esm or cjs, not "${format}".`);
    const out = resolve(flags.out);
    if (isWithin(out, path))
      throw new UsageError(`--out ${flags.out} holds the templates. Give it a folder of its own.`);
    const folder = openFolder(path, config);
    const files = await survey(folder, [out]);
    const problems = files.flatMap((file) => file.problems);
    const { errors } = report(problems.map((each) => (each.avoidable ? { ...each, kind: 'warning' } : each)));
    if (errors) {
      complain(`Nothing was built, because of ${count(errors, 'error')}.`);
      return false;
    }
    const [{ precompile }, { writeBuild }] = await Promise.all([
      import('../precompile/index.ts'),
      import('../precompile/output.ts'),
    ]);
    const output = await precompile(folder, files, { out, format, minify: Boolean(flags.minify) });
    await writeBuild(out, output, format);
    const built = [...output.keys()].filter((name) => name.endsWith('.map')).length;
    say(`Built ${count(built, 'template')} into ${shown(out)}.`);
    return true;
  },
};
