// An area that shows what it fetches, with states for waiting and failure.

import { h, patch } from '../core/dom.js';
import { on } from '../core/live.js';
import { answerTo, listPart } from '../core/api.js';
import { here } from '../core/place.js';
import { number } from '../core/words.js';
import { button, empty } from './parts.js';

/** @type {Set<Promise<void>>} */
const loading = new Set();

/** Resolves when the areas that are loading have been drawn. */
export const loaded = () => Promise.allSettled(loading);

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
  const first = reload();
  loading.add(first);
  first.finally(() => loading.delete(first));
  return Object.assign(node, { reload });
}

/**
 * Shows a long list a part at a time. request() returns the filters, and none() stands in for an empty list.
 * It keeps its number of rows until the filters change, and over Back. What the gateway says of a search goes beneath it.
 * @template {keyof Lists} Operation
 * @param {AbortSignal} signal
 * @param {PagedListOptions<Operation>} options
 */
export function pagedList(signal, { operation, request, row, none, prepare }) {
  const [limit, mostAtOnce] = [50, 1000];
  const place = here();
  /** @type {List<Lists[Operation]> & { filters: object }} */
  let shown;
  let note = '';

  async function more() {
    const before = shown;
    const part = await listPart(operation, { ...before.filters, limit, after: before.next });
    await prepare?.(part.items);
    if (shown !== before) return;
    shown = { ...before, next: part.next, items: [...before.items, ...part.items] };
    place.rows = shown.items.length;
    patch(node, draw());
    node.children[0].children[before.items.length]?.querySelector('a')?.focus({ preventScroll: true });
  }

  function draw() {
    const noted = note && h('p.padded.hint', note);
    if (!shown.items.length) return [none(), noted];
    const total = shown.total_capped ? `more than ${number(shown.total)}` : number(shown.total);
    return [h('ul.rows', shown.items.map(row)), h('div.card-foot',
      h('p.hint', { role: 'status' }, `Showing ${number(shown.items.length)} of ${total}`), shown.next && button('Show more', more)), noted];
  }

  const node = loader(h('div'), signal, async () => {
    const filters = request();
    if (shown && JSON.stringify(shown.filters) !== JSON.stringify(filters)) place.rows = 0;
    const answer = await answerTo(operation, { ...filters, limit: Math.min(Math.max(place.rows, limit), mostAtOnce) });
    const all = /** @type {List<Lists[Operation]>} */ (answer.result);
    note = 'search' in filters && answer.message || '';
    while (all.next && all.items.length < place.rows) {
      const part = await listPart(operation, { ...filters, limit: Math.min(place.rows - all.items.length, mostAtOnce), after: all.next });
      Object.assign(all, { next: part.next, items: [...all.items, ...part.items] });
    }
    await prepare?.(all.items);
    shown = { filters, ...all };
    return draw();
  });
  return node;
}
