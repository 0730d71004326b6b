// What `require('stowlit/ejs')` gives: the one object, so that setting `open` on it takes effect.
export { default } from './index.ts';
