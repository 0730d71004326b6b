// What `require('stowlit/fastify')` gives: the plugin itself, with types that say so.
export { default } from './fastify.ts';
