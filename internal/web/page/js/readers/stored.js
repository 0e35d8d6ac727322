// The tags that a reader holds itself, and how they differ from what the People list wants there.

import { h } from '../core/dom.js';
import { call, command } from '../core/api.js';
import { live, on, readerName } from '../core/live.js';
import { may } from '../core/me.js';
import { count, number } from '../core/words.js';
import { confirm } from '../ui/dialog.js';
import { loader } from '../ui/loader.js';
import { button, card, empty, hint, iconButton, notice } from '../ui/parts.js';
import { changeRows, tagRow } from './tag-rows.js';
import { reviewRestore } from './restore.js';

/**
 * @param {number} did
 * @param {AbortSignal} signal
 */
export function storedCard(did, signal) {
  const summary = () => {
    const reader = live.readers.get(did);
    return JSON.stringify([reader?.online, reader?.tag_count, reader?.sync]);
  };
  let drawn = summary();
  const list = loader(h('div'), signal, async () => live.readers.get(did)?.sync ? keptList(did) : ownList(did, () => list.reload()));
  on('state', signal, () => {
    if (drawn === summary() || !live.readers.has(did)) return;
    drawn = summary();
    list.reload();
  });
  return card('Stored tags', iconButton('Read the list again', 'refresh', list.reload), list);
}

/**
 * @param {number} did
 * @param {Child[]} rows
 * @param {number} used
 * @param {string} text
 */
function withPlaces(did, rows, used, text) {
  const places = live.readers.get(did)?.can?.stored;
  return [rows.length ? h('ul.rows', rows) : empty('tag', 'No tags are stored'), h('div.card-foot', hint(`${used} of ${places} places used. ${text}`))];
}

/** @param {number} did */
function offlineWords(did) {
  const { sync, machine } = live.readers.get(did) ?? {};
  if (machine) return 'A machine stores no tag, so it starts only while the gateway runs.';
  return sync ? `${number(sync.offline_people)} of ${count(sync.people, 'person', 'people')} can get in while the gateway is down.` : '';
}

/** @param {number} did */
async function keptList(did) {
  const [diff] = (await call('sync/list', { did })).items;
  if (!diff?.read) return empty('tag', 'Not read yet', 'The gateway reads the list as soon as the reader answers.');
  const changing = new Set([...diff.remove, ...diff.adopt].map(tag => tag.credential));
  const rows = [...changeRows(diff), ...diff.stored.filter(tag => !changing.has(tag.credential)).map(tag => tagRow(tag))];
  return [
    diff.paused && h('div.padded', notice('warn', 'Paused after a restore', null, may('admin') && button('Review the differences', reviewRestore))),
    withPlaces(did, rows, diff.stored.length, offlineWords(did)),
  ];
}

/**
 * @param {number} did
 * @param {Action} reload
 */
async function ownList(did, reload) {
  if (!live.readers.get(did)?.online) return empty('power', 'The reader is not answering', 'Its list can be read once it is back.');
  const tags = /** @type {Tag[]} */ (await command(did, 'ls'));
  /** @param {Tag} tag */
  const remove = async tag => {
    const text = `It no longer opens ${readerName(did)}.`;
    if (await confirm(`Remove tag ${tag.card} from the reader?`, text, 'Remove', () => command(did, `rm ${tag.tag}`))) await reload();
  };
  const rows = tags.map(tag => tagRow(tag, iconButton('Remove', 'trash', () => remove(tag), `tag ${tag.card}`)));
  return withPlaces(did, rows, tags.length, 'The gateway leaves this list alone.');
}
