// After a change: door by door, whether its reader has taken it in.

import { h } from '../core/dom.js';
import { listAll } from '../core/api.js';
import { awaitsAcceptance, hasOwnRules, on } from '../core/live.js';
import { dialog } from '../ui/dialog.js';
import { loader } from '../ui/loader.js';
import { hint, lines, notice, tile } from '../ui/parts.js';
import { ownLists } from './own-lists.js';

/**
 * @param {Reader} reader
 * @param {boolean} paused
 * @returns {Standing}
 */
function standing({ online, sync, settings }, paused) {
  if (settings.access === 'external') return ['plain', 'info', 'Not covered: your own automation decides here.'];
  if (!sync) return ['plain', 'info', 'Not covered: it opens for the tags on its own list.'];
  if (sync.in_sync) return online ? ['good', 'check', 'Confirmed'] : ['warn', 'power', 'Offline. When last heard, its list needed no change.'];
  if (!online) return ['bad', 'power', 'Not confirmed: it is offline, and may still open for its old list. It is updated once it is back.'];
  if (paused) return ['warn', 'alert', 'Not confirmed: review the restored backup on the Overview first.'];
  return ['warn', 'clock', 'Waiting for the reader…'];
}

/**
 * @param {string} title
 * @param {string} [text]
 * @param {Tag[]} [shutOut] the tags that should open nothing from now on
 */
export function showConfirmations(title, text, shutOut = []) {
  return dialog({ title, dismiss: 'Done', body: signal => [text && h('p', text), doors(signal, shutOut)] });
}

/**
 * Follows an edit that may give a person something. If they are shut out, the doors have nothing to confirm.
 * @param {Answer<unknown>} answer
 * @param {string} title
 * @param {string} [text]
 * @param {Tag[]} [shutOut]
 */
export function showGrant({ impact }, title, text, shutOut) {
  const note = impact?.shut_out;
  return note ? dialog({ title, dismiss: 'Done', body: [text && h('p', text), notice('warn', null, note)] }) : showConfirmations(title, text, shutOut);
}

// The live feed may still be telling of the time before the change, so it only says when to ask again.
/**
 * @param {AbortSignal} signal
 * @param {Tag[]} shutOut
 */
function doors(signal, shutOut) {
  const ownList = ownLists(shutOut, () => node.reload());
  const node = loader(h('div', { role: 'status' }), signal, async () => {
    const readers = (await listAll('readers/list')).filter(hasOwnRules);
    const paused = awaitsAcceptance();
    if (!readers.length) return hint('There is no reader to tell yet.');
    return h('ul.rows', readers.sort((a, b) => Number(!a.sync) - Number(!b.sync)).map(reader => {
      const [tone, symbol, words, action] = shutOut.length && reader.settings.access === 'reader' ? ownList(reader) : standing(reader, paused);
      return h(symbol === 'clock' ? 'li.row.waiting' : 'li.row.wraps', { key: reader.did }, tile(tone, symbol), lines(reader.name, words), action && h('div.buttons', action));
    }));
  });
  on('state', signal, node.reload);
  return node;
}
