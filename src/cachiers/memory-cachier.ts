import { Cachier } from './cachier.ts';

/** Keeps templates in memory. It is a plain {@link Cachier} by a name that says so. */
export class MemoryCachier extends Cachier {}
