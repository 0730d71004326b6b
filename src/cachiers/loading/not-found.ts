import { nearest } from '../../options/nearest.ts';
import { TemplateError } from '../../runtime/errors.ts';
import { splitQuery } from '../../runtime/names.ts';
import { type Source, withoutExtension } from '../source.ts';
import { need, type Steps } from '../steps.ts';
import { DERIVED_PREFIX } from '../store.ts';
import type { Lookup } from './lookup.ts';
import type { Reader, Task } from './reader.ts';

const MOST_CANDIDATES = 5000;

const BANS = {
  none: 'Under renderTimePolicy "none" nothing is read while rendering: register it first, or use the policy "read".',
  registered:
    'The program registered partials, so under renderTimePolicy "read-all-on-init-when-empty" the store is not read ' +
    'while rendering: register this one too, or use the policy "read".',
};

function* suggestion(reader: Reader, lookup: Lookup, task: Task, mayList: boolean): Steps<string | undefined> {
  const { connection, options, shared } = reader;
  const paths = [...reader.given.keys(), ...shared.registered.keys()].slice(0, MOST_CANDIDATES);
  try {
    if (connection && mayList && (!task.sync || connection.folders)) {
      const keys = yield* need(connection.recentKeys(options), task.sync, 'a list');
      for (const key of keys.slice(0, MOST_CANDIDATES)) {
        if (!key.startsWith(DERIVED_PREFIX)) paths.push(connection.folders?.pathOf(key) ?? key);
      }
    }
  } catch {
    // The name is missing all the same.
  }
  const short = (path: string): string => withoutExtension(splitQuery(path)[0], options.defaultExtension);
  const wanted = short(lookup.paths[0]);
  const others = paths.map(short).filter((name) => name !== wanted);
  return nearest(wanted, others) ?? others.find((name) => name.endsWith(`/${wanted}`) || name.startsWith(`${wanted}.`));
}

/** Throws the error for a name that no place has. */
export function* refuseMissing(reader: Reader, lookup: Lookup, task: Task): Steps<never> {
  const { name, role, paths, places } = lookup;
  const shown = JSON.stringify(name);
  const details = role === 'partial' ? {} : { template: name };
  if (reader.connection?.folders?.isOutside(splitQuery(name)[0])) {
    throw new TemplateError(
      'FORBIDDEN',
      `The path ${shown} is outside the templates' root. Use one inside it.`,
      details,
    );
  }
  const ban = reader.banOn(lookup, task);
  const tried = places.filter(({ remote }) => !ban || (remote && ban !== 'none'));
  const where = (key: string, remote?: boolean): string =>
    remote || reader.connection?.folders ? key : `${key} in the store`;
  const list = [`${paths[0]} in memory`, ...tried.map(({ key, remote }) => where(key, remote))].join(', ');
  const near = yield* suggestion(reader, lookup, task, !ban);
  const advice = [near && `Did you mean "${near}"?`, ban && BANS[ban]].filter(Boolean).join(' ');
  const reason = `There is no ${role === 'page' ? 'template' : role} ${shown}. Tried: ${list}.`;
  throw new TemplateError('NOT_FOUND', `${reason} ${advice || 'Check its name, or add it.'}`, details);
}

/** The source for a name, or else `NOT_FOUND`. */
export function* demand(reader: Reader, lookup: Lookup, task: Task): Steps<Source> {
  return (yield* reader.find(lookup, task)) ?? (yield* refuseMissing(reader, lookup, task));
}
