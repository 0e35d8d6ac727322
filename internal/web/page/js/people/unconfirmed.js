// The doors that may still open for a tag which the People list has shut out.

import { call } from '../core/api.js';
import { on, readerName, readers } from '../core/live.js';
import { sameTag } from '../core/words.js';

/**
 * Asks for the readers' lists. The result names the doors that store one of some tags, or whose list is not known.
 * @returns {Promise<StillOpens>}
 */
export async function askStillOpens() {
  const { items: lists } = await call('sync/list');
  const doors = (/** @type {(list: ListDiff) => unknown} */ which) => lists.filter(which).map(list => readerName(list.did));
  return Object.assign(
    (/** @type {Tag[]} */ tags) => doors(list => tags.some(tag => !list.read || [...list.stored, ...list.remove].some(stored => sameTag(tag, stored)))),
    { revoked: (/** @type {Person} */ { person }) => doors(list => list.revoked?.some(tag => tag.person === person)) });
}

/**
 * Calls back when a reader's list or settings may have changed.
 * @param {AbortSignal} signal
 * @param {Action} listener
 */
export function onListChange(signal, listener) {
  const summary = () => JSON.stringify(readers().map(({ did, name, sync, settings }) => [did, name, sync, settings]));
  let last = summary();
  on('state', signal, () => {
    if (last === summary()) return;
    last = summary();
    listener();
  });
}
