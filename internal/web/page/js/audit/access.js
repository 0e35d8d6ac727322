// Who can open a door, by which group and when.

import { h } from '../core/dom.js';
import { answerTo } from '../core/api.js';
import { live, watch } from '../core/live.js';
import { dotted, number, personLink } from '../core/words.js';
import { loader } from '../ui/loader.js';
import { badge, button, card, downloadButton, empty, hint, lines, notice } from '../ui/parts.js';

const [firstRows, mostRows] = [10, 1000];

/** @param {Access} way */
const wayRow = ({ person, name, group, hours, offline }) => h('li.row.wraps',
  lines(h('a', { href: personLink(person) }, name), dotted(group ?? 'Their own door', hours)), offline && badge('plain', 'Stored on the reader'));

/**
 * @param {number} did
 * @param {AbortSignal} signal
 */
export function accessCard(did, signal) {
  let limit = firstRows;
  const list = loader(h('div'), signal, async () => {
    const { result: { items, total }, message } = await answerTo('access/list', { did, limit }, signal);
    if (!live.readers.get(did)?.sync) return h('p.padded', message);
    const more = items.length < total && limit < mostRows && button('Show more', () => {
      limit = Math.min(10 * limit, mostRows);
      return list.reload();
    });
    return [
      message && h('div.padded', notice('warn', null, message)),
      items.length ? h('ul.rows', items.map(wayRow)) : empty('people', 'No one in People', 'No one has both this door and a tag that works.'),
      items.length > 0 && h('div.card-foot', hint(`Showing ${number(items.length)} of ${number(total)}`),
        h('div.buttons', more, downloadButton('Download CSV', `access.csv?did=${did}`))),
    ];
  });
  const basis = () => {
    const { settings, sync, door, online } = live.readers.get(did) ?? {};
    return JSON.stringify([settings, sync, online, door?.held, door?.lockdown]);
  };
  let shown = basis();
  watch(signal, () => {
    if (shown === basis() || !live.readers.has(did)) return;
    shown = basis();
    list.reload();
  });
  return card('Who can open it', null, list);
}
