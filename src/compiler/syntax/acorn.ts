// `#acorn`. The Node build swaps this file for one that loads acorn on the first call, as many templates never need it.
import { Parser, parse, tokTypes } from 'acorn';

export const acorn = () => ({ Parser, parse, tokTypes });
