import type { Command } from '../command.ts';
import { openFolder } from '../folder.ts';
import { report } from '../problems.ts';
import { survey } from '../survey.ts';
import { count, say } from '../terminal.ts';

export const check: Command = {
  usage: '<dir>',
  about: 'Compile every template, and list errors, missing partials and likely mistakes',
  flags: {},
  async run({ path, config }) {
    const files = await survey(openFolder(path, config));
    const { errors, warnings } = report(files.flatMap(({ problems }) => problems));
    const templates = files.filter(({ isData }) => !isData);
    const found = errors || warnings ? `${count(errors, 'error')}, ${count(warnings, 'warning')}` : 'all is well';
    say(`Checked ${count(templates.length, 'template')}: ${found}.`);
    return !errors;
  },
};
