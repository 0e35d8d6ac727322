// After a change: door by door, whether its reader has taken it in.

import { h } from '../core/dom.js';
import { listAll } from '../core/api.js';
import { isRestoreProblem, live, on } from '../core/live.js';
import { dialog } from '../ui/dialog.js';
import { loader } from '../ui/loader.js';
import { hint, lines, tile } from '../ui/parts.js';

/**
 * Returns [tone, icon, words].
 * @param {Reader} reader
 * @param {boolean} paused
 * @returns {[Tone, string, string]}
 */
function standing({ online, sync, settings }, paused) {
  if (settings.access === 'external') return ['plain', 'info', 'Not affected: your own automation decides here.'];
  if (!sync) return ['plain', 'info', 'Not affected: this reader keeps its own list.'];
  if (sync.in_sync) return online ? ['good', 'check', 'Confirmed'] : ['warn', 'power', 'Offline. When last heard, its list needed no change.'];
  if (!online) return ['bad', 'power', 'Not confirmed: it is offline, and may still open for its old list. It is updated once it is back.'];
  if (paused) return ['warn', 'alert', 'Not confirmed: review the restored backup on the Overview first.'];
  return ['warn', 'clock', 'Waiting for the reader…'];
}

/**
 * @param {string} title
 * @param {string} [text]
 */
export function showConfirmations(title, text) {
  return dialog({ title, dismiss: 'Done', body: signal => [text && h('p', text), doors(signal)] });
}

// The live feed may still be telling of the time before the change, so it only says when to ask again.
/** @param {AbortSignal} signal */
function doors(signal) {
  const node = loader(h('div', { role: 'status' }), signal, async () => {
    const readers = await listAll('readers/list');
    const paused = live.bridge.problems.some(isRestoreProblem);
    if (!readers.length) return hint('There is no reader to tell yet.');
    return h('ul.rows', readers.sort((a, b) => Number(!a.sync) - Number(!b.sync)).map(reader => {
      const [tone, symbol, words] = standing(reader, paused);
      return h(symbol === 'clock' ? 'li.row.waiting' : 'li.row', { key: reader.did }, tile(tone, symbol), lines(reader.name, words));
    }));
  });
  on('state', signal, node.reload);
  return node;
}
