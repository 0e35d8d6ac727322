// An area that shows what it fetches, with states for waiting and failure.

import { h, patch } from '../core/dom.js';
import { on } from '../core/live.js';
import { listPart } from '../core/api.js';
import { number } from '../core/words.js';
import { button, empty } from './parts.js';

export const skeleton = () => h('div.loading', { key: 'loading' }, h('span.unseen', 'Loading'), h('i'), h('i'), h('i'));

/**
 * Fills the node with what draw() resolves to: now, when the gateway is back, and at each call of the node's reload().
 * Only one draw runs at a time, and one that was overtaken is not shown.
 * @param {HTMLElement} node
 * @param {AbortSignal} signal
 * @param {() => Promise<Child>} draw
 * @returns {Loader}
 */
export function loader(node, signal, draw) {
  let running, stale;

  async function run() {
    let content;
    do {
      stale = false;
      content = await draw().catch(error => empty('alert', 'This can’t be shown', error.message, button('Try again', reload)));
    } while (stale && !signal.aborted);
    running = null;
    if (!signal.aborted) patch(node, content);
  }

  function reload() {
    stale = true;
    return running ??= run();
  }

  node.append(skeleton());
  on('connected', signal, reload);
  reload();
  return Object.assign(node, { reload });
}

/**
 * Shows a long list a part at a time. request() returns the filters, and none() stands in for an empty list.
 * @template {keyof Lists} Operation
 * @param {AbortSignal} signal
 * @param {{ operation: Operation, request: () => object, row: (item: Lists[Operation]) => Child, none: () => Child }} options
 */
export function pagedList(signal, { operation, request, row, none }) {
  const limit = 50;
  /** @type {List<Lists[Operation]> & { filters: object }} */
  let shown;

  async function more() {
    const before = shown;
    const part = await listPart(operation, { ...before.filters, limit, after: before.next });
    if (shown !== before) return;
    shown = { ...before, next: part.next, items: [...before.items, ...part.items] };
    patch(node, draw());
    node.children[0].children[before.items.length]?.querySelector('a')?.focus({ preventScroll: true });
  }

  function draw() {
    if (!shown.items.length) return none();
    const total = shown.total_capped ? `more than ${number(shown.total)}` : number(shown.total);
    return [h('ul.rows', shown.items.map(row)), h('div.card-foot',
      h('p.hint', { role: 'status' }, `Showing ${number(shown.items.length)} of ${total}`), shown.next && button('Show more', more))];
  }

  const node = loader(h('div'), signal, async () => {
    const filters = request();
    shown = { filters, ...await listPart(operation, { ...filters, limit }) };
    return draw();
  });
  return node;
}
