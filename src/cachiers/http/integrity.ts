import type { TemplateOpts } from '../../options/index.ts';
import { TemplateError } from '../../runtime/errors.ts';
import { splitQuery } from '../../runtime/names.ts';
import type { Copy } from './copy.ts';

async function digestOf(bytes: Uint8Array, algorithm: string): Promise<string> {
  const digest = await crypto.subtle.digest(`SHA-${algorithm.slice(3)}`, bytes as BufferSource);
  return `${algorithm}-${btoa(String.fromCharCode(...new Uint8Array(digest)))}`;
}

/**
 * Throws `INTEGRITY` unless option `integrity` is unset or lists this copy under `name`, which has its extension.
 * A digest may be that of the text in UTF-8, or of the `bytes` that were served.
 */
export async function checkIntegrity(
  copy: Pick<Copy, 'url' | 'content' | 'verified'>,
  name: string,
  { integrity }: TemplateOpts,
  bytes?: Uint8Array,
): Promise<void> {
  if (!integrity) return;
  const refuse = (problem: string): never => {
    throw new TemplateError('INTEGRITY', `${name} from ${copy.url} ${problem}.`);
  };
  const key = [name, splitQuery(name)[0], copy.url].find((candidate) => Object.hasOwn(integrity, candidate));
  if (!key) return refuse('is not listed in the option "integrity". Add its digest');
  if (!globalThis.crypto?.subtle) refuse('cannot be checked for "integrity" here. Serve the page over HTTPS');
  let actual = 'another digest';
  for (const { 0: expected, 1: algorithm } of integrity[key].matchAll(/(sha(?:256|384|512))-\S+/g)) {
    actual = await digestOf(new TextEncoder().encode(copy.content), algorithm);
    const proof = `${expected} ${actual}`;
    if (bytes && actual !== expected && (await digestOf(bytes, algorithm)) === expected) copy.verified = proof;
    if (actual === expected || copy.verified === proof) return;
  }
  refuse(`has ${actual}, but the option "integrity" lists ${integrity[key]}`);
}
