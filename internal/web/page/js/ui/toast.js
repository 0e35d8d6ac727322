// Passing messages.

import { h, byID, fill } from '../core/dom.js';
import { icon } from './icons.js';

const mostShown = 3;

/**
 * @param {HTMLElement} node
 * @param {number} milliseconds
 */
function show(node, milliseconds) {
  const toasts = byID('toasts');
  if (toasts.children.length === mostShown) toasts.firstChild?.remove();
  toasts.append(node);
  setTimeout(() => node.remove(), milliseconds);
}

/** @param {string} text */
export const toast = text => show(h('p.toast', icon('check'), text), 3500);
/** @param {Error} error */
export const toastFailure = error => show(h('p.toast.bad', { role: 'alert' }, icon('alert'), error.message), 10_000);

/**
 * Tells a screen reader what others can see.
 * @param {string} text
 */
export const announce = text => fill(byID('announcer'), h('p', text));
