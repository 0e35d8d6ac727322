// Modal dialogs.

import { h, byID } from '../core/dom.js';
import { controls } from './fields.js';
import { whileBusy } from './parts.js';
import { guard } from './unsaved.js';

let lastID = 0;

/**
 * Shows a form, and resolves once it has closed: to what submit(signal) returned, or to undefined if it was
 * dismissed. If submit throws, the form stays with the message; if it returns false, it stays without one.
 * The body may be a function of the signal, which aborts when the dialog closes.
 * Escape and Back ask before they drop what has been typed. The dismiss button is the answer already.
 * @template Result
 * @param {DialogOptions<Result>} options
 * @returns {Promise<Result | undefined>}
 */
export function dialog({ title, body, action, submit, danger = false, dismiss = 'Cancel', trivial = false }) {
  const closing = new AbortController();
  const id = `dialog-${++lastID}`;
  const fault = h('p.fault', { role: 'alert' });
  const go = action && h(`button.button.${danger ? 'danger' : 'primary'}`, action);
  /** @type {Result | undefined} */
  let result;

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    if (!go || !submit) return;
    whileBusy(go, async () => {
      fault.textContent = '';
      const outcome = await submit(closing.signal);
      if (outcome === false) return;
      result = outcome ?? /** @type {Result} */ (true);
      node.close();
    }, error => { fault.textContent = error.message; });
  }

  /** @type {HTMLDialogElement} */
  const node = h('dialog', { 'aria-labelledby': id }, h('form', { onsubmit },
    h('header', h('h2', { id }, title)),
    h('div.body.stack', typeof body === 'function' ? body(closing.signal) : body),
    h('footer', fault, h('div.buttons',
      h(action ? 'button.button' : 'button.button.primary', { type: 'button', onclick: () => node.close() }, dismiss), go))));
  document.body.append(node);
  node.showModal();
  if (!trivial) keepChanges(node);
  return new Promise(resolve => node.addEventListener('close', () => {
    closing.abort();
    node.remove();
    if (document.activeElement === document.body) byID('main').focus({ preventScroll: true });
    resolve(result);
  }));
}

/** @param {HTMLDialogElement} node */
function keepChanges(node) {
  const values = () => JSON.stringify(controls(node).map(control => [control.value, control.checked]));
  const start = values();
  const isChanged = () => node.open && values() !== start;
  guard(node, isChanged);

  /** @param {Event} event */
  async function ask(event) {
    if (event.defaultPrevented || !event.cancelable || !isChanged()) return;
    event.preventDefault();
    if (await mayDiscard()) node.close();
  }

  // A browser lets a page refuse only every other cancel, but any key.
  node.addEventListener('keydown', event => event.key === 'Escape' && ask(event));
  node.addEventListener('cancel', event => event.target === node && ask(event));
}

/** @type {Promise<boolean> | undefined} */
let discarding;

/** Asks whether unsaved changes may be dropped. */
export function mayDiscard() {
  discarding ??= dialog({
    title: 'Discard your changes?', body: h('p', 'They are not saved yet.'), action: 'Discard', dismiss: 'Keep editing', danger: true, submit: async () => true,
  }).then(Boolean).finally(() => { discarding = undefined; });
  return discarding;
}

/**
 * Asks first, then does the work. Resolves to whether it was done.
 * @param {string} title
 * @param {string} text
 * @param {string} action
 * @param {Action} [work]
 */
export async function confirm(title, text, action, work = () => {}) {
  return Boolean(await dialog({ title, body: h('p', text), action, danger: true, submit: async () => { await work(); } }));
}
