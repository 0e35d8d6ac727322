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
 * @param {boolean} spared the change gives and takes nothing here
 * @returns {Standing}
 */
function standing({ online, sync, settings, can }, paused, spared) {
  if (settings.access === 'external') return ['plain', 'info', 'Not covered: your own automation decides here.'];
  if (!sync) return ['plain', 'info', 'Not covered: it opens for the tags on its own list.'];
  if (sync.in_sync && spared) return ['plain', 'door', 'No change of access here'];
  if (!online && can?.stored === 0) return ['warn', 'power', 'Offline. It stores no tags, so it opens for no one.'];
  if (sync.in_sync) return online ? ['good', 'check', 'Confirmed'] : ['warn', 'power', 'Offline. When last heard, its list needed no change.'];
  if (!online) return ['bad', 'power', 'Not confirmed: it is offline, and may still open for its old list. It is updated once it is back.'];
  if (paused) return ['warn', 'alert', 'Not confirmed: review the restored backup on the Overview first.'];
  return ['warn', 'clock', 'Waiting for the reader…'];
}

/**
 * @param {string} title
 * @param {string} [text]
 * @param {Tag[]} [shutOut] the tags that should open nothing from now on
 * @param {Impact} [impact] of an edit that may give a person something. If they are shut out, the doors have nothing to confirm.
 */
export function showConfirmations(title, text, shutOut = [], impact = undefined) {
  const note = impact?.shut_out && notice('warn', null, impact.shut_out);
  return dialog({ title, dismiss: 'Done', body: signal => [text && h('p', text), note || doors(signal, shutOut, impact)] });
}

/**
 * Says whether a change is known to leave a door's access as it was. The items may be cut short, and a trainer gets none.
 * @param {Impact} impact
 * @param {number} did
 */
const spares = ({ gained, lost, items }, did) => (items.length ? items.length < 100 : !gained && !lost) && !items.some(item => item.did === did);

// The live feed may still be telling of the time before the change, so it only says when to ask again.
/**
 * @param {AbortSignal} signal
 * @param {Tag[]} shutOut
 * @param {Impact} [impact]
 */
function doors(signal, shutOut, impact) {
  const ownList = ownLists(shutOut, () => node.reload());
  const node = loader(h('div', { role: 'status' }), signal, async () => {
    const readers = (await listAll('readers/list')).filter(hasOwnRules);
    const paused = awaitsAcceptance();
    if (!readers.length) return hint('There is no reader to tell yet.');
    return h('ul.rows', readers.sort((a, b) => Number(!a.sync) - Number(!b.sync)).map(reader => {
      const spared = Boolean(impact && !shutOut.length && spares(impact, reader.did));
      const [tone, symbol, words, action] = shutOut.length && reader.settings.access === 'reader' ? ownList(reader) : standing(reader, paused, spared);
      return h(symbol === 'clock' ? 'li.row.waiting' : 'li.row.wraps', { key: reader.did }, tile(tone, symbol), lines(reader.name, words), action && h('div.buttons', action));
    }));
  });
  on('state', signal, node.reload);
  return node;
}
