const threeDigits = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

/** A figure with no more digits than a benchmark can stand behind. */
export const rounded = (value) => threeDigits.format(value);
