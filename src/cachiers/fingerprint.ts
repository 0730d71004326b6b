const identities = new WeakMap<object, number>();
let count = 0;

/** A number that tells one object from every other, for use in keys. */
export function identityOf(value: object | undefined): number {
  if (!value) return 0;
  if (!identities.has(value)) identities.set(value, ++count);
  return identities.get(value) as number;
}

/** 64 bits that tell texts apart. It notices change and damage, not forgery; Web Crypto is async and needs HTTPS. */
export function fingerprint(text: string): string {
  let high = 0x811c9dc5;
  let low = text.length;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    high = Math.imul(high ^ unit, 0x01000193);
    low = Math.imul((low ^ (low >>> 15)) + unit, 0x85ebca6b) ^ (high >>> 11);
  }
  return [high, low].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
}
