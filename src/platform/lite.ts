// Stands for the two parts that `stowlit/lite` leaves out, under the condition `lite`.
import type * as Serializing from '../cachiers/serialize/index.ts';
import type * as Ejs from '../compiler/ejs/index.ts';
import { errorAt, fail } from '../runtime/errors.ts';

const ADVICE = "Import from 'stowlit' instead.";

export const serialize: typeof Serializing.serialize = () =>
  fail('SERIALIZE', `stowlit/lite cannot serialize a renderer. ${ADVICE}`);

export const compileEjs: typeof Ejs.compileEjs = (origin) => {
  throw errorAt('SYNTAX', `stowlit/lite cannot compile EJS. ${ADVICE}`, origin, 0);
};
