/** The engine's own code as text, one top-level declaration a line. `scripts/library/` generates it. */
export function libraryText(): string;
