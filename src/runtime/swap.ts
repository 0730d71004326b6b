// How lazy content travels in a stream: markers around a placeholder, then a <template> that a script swaps in.
import { escapeHtml } from './entities.ts';

// A template counts as whole once the comment after it has been parsed. Rows that would land straight in a
// table get the tbody that the parser would have given them.
const SWAP =
  '{const d=document,swap=()=>{for(const t of d.querySelectorAll("template[data-lazy]")){if(!t.nextSibling)continue;' +
  'const n="lazy:"+t.dataset.lazy,w=d.createTreeWalker(d,128),r=d.createRange();let a,b,c=t.content;' +
  'while(!b&&w.nextNode()){const x=w.currentNode;if(x.data==n)a=x;if(x.data=="/"+n)b=x}' +
  't.nextSibling.remove();t.remove();if(!a||!b)continue;r.setStartBefore(a);r.setEndBefore(b);r.deleteContents();' +
  'if(b.parentNode.localName=="table"&&c.firstElementChild?.localName=="tr")(c=d.createElement("tbody")).append(t.content);' +
  'b.replaceWith(c)}},o=new MutationObserver(swap);o.observe(d,{childList:!0,subtree:!0});' +
  'd.addEventListener("DOMContentLoaded",()=>{swap();o.disconnect()});d.currentScript.remove()}';

export const swapScript = (nonce?: string): string =>
  `<script${nonce ? ` nonce="${escapeHtml(nonce)}"` : ''}>${SWAP}</script>`;

export const withMarkers = (id: number, placeholder: string): string =>
  `<!--lazy:${id}-->${placeholder}<!--/lazy:${id}-->`;

export const delivery = (id: number, text: string): string => `<template data-lazy="${id}">${text}</template><!---->`;

const SEALED = 'script|style|textarea|title|svg|math|template|noscript|select|iframe|xmp';

let complete: RegExp | undefined;

/** What is left of HTML after all that is complete. If nothing is left, a delivery can follow it. */
export function unfinishedTail(html: string): string {
  complete ??= new RegExp(
    `(?:[^<]+|<(?=[^a-z/!?])|<!--[^]*?-->|<(${SEALED})[\\s>][^]*?</\\1\\s*>|<(?!!--|(?:${SEALED})[\\s>])(?:"[^"]*"|'[^']*'|[^"'>])*>){1,200}`,
    'iy',
  );
  let end = 0;
  while (complete.test(html)) end = complete.lastIndex;
  return html.slice(end);
}
