// Passing messages.

import { h, fill } from '../core/dom.js';
import { icon } from './icons.js';

const mostShown = 3;

function show(node, milliseconds) {
  const toasts = document.getElementById('toasts');
  if (toasts.children.length === mostShown) toasts.firstChild.remove();
  toasts.append(node);
  setTimeout(() => node.remove(), milliseconds);
}

export const toast = text => show(h('p.toast', icon('check'), text), 3500);
export const toastFailure = error => show(h('p.toast.bad', { role: 'alert' }, icon('alert'), error.message), 10_000);

/** Tells a screen reader what others can see. */
export const announce = text => fill(document.getElementById('announcer'), h('p', text));
