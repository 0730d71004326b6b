import { TemplateError } from '../../runtime/errors.ts';
import { DERIVED_PREFIX, type StoreRecord } from '../store.ts';

/** The version of the records that this release writes, and the newest that it reads. */
export const RECORD_VERSION = 1;

/** Every version of a record starts like this, whatever follows. */
const HEAD = /^\{\s*"formatVersion"\s*:\s*(\d+)/;

/** Names a record in errors. */
export interface RecordAddress {
  key: string;
  place: string;
}

/** The error for a record that a later release wrote. */
export const newerRecord = ({ key, place }: RecordAddress, version: number | string): TemplateError =>
  new TemplateError(
    'STORE',
    `The record "${key}" in ${place} has format version ${version}, which is newer than version ${RECORD_VERSION} ` +
      'of this release. It was left untouched. Upgrade stowlit.',
  );

/** Throws if what is stored must be neither read nor replaced. */
export function refuseNewer(stored: unknown, address: RecordAddress): void {
  const version = Number(typeof stored === 'string' && HEAD.exec(stored)?.[1]);
  if (version > RECORD_VERSION) throw newerRecord(address, version);
}

function toBase64(bytes: Uint8Array): string {
  let binary = '';
  // In pieces, as a call takes only so many arguments.
  for (let at = 0; at < bytes.length; at += 8192) binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(binary);
}

/** The text that a database keeps for a record. */
export const encodeRecord = ({ content, meta }: StoreRecord): string =>
  JSON.stringify({
    formatVersion: RECORD_VERSION,
    ...(typeof content === 'string' ? { content } : { bytes: toBase64(content) }),
    meta,
  });

function parse(stored: unknown): StoreRecord {
  const { formatVersion, content, bytes, meta } = Object.setPrototypeOf(JSON.parse(stored as string), null);
  if (formatVersion !== RECORD_VERSION || typeof (content ?? bytes) !== 'string') {
    throw new Error('It lacks a version or content');
  }
  return { content: content ?? Uint8Array.from(atob(bytes), (char) => char.charCodeAt(0)), ...(meta && { meta }) };
}

/** The record in what a database gave. A damaged one is a miss if it can be made again, and otherwise an error. */
export function decodeRecord(stored: unknown, address: RecordAddress): StoreRecord | undefined {
  if (stored === undefined) return undefined;
  refuseNewer(stored, address);
  try {
    return parse(stored);
  } catch (cause) {
    const { key, place } = address;
    if (key.startsWith(DERIVED_PREFIX)) return undefined;
    throw new TemplateError('STORE', `The record "${key}" in ${place} is damaged. Write it again, or unregister it.`, {
      cause,
    });
  }
}
