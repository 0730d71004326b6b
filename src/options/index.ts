export { checkOptions, TemplateOpts } from './options.ts';
export type {
  AnyOptions,
  CheckedOptions,
  DatabaseOptions,
  FetchOptions,
  FileOptions,
  Options,
  RedisOptions,
  RenderTimePolicy,
} from './types.ts';
