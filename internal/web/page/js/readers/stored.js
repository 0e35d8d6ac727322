// The tags that a reader holds itself, and how they differ from what the People list wants there.

import { h } from '../core/dom.js';
import { call, command, listAll } from '../core/api.js';
import { live, on, readerName } from '../core/live.js';
import { may } from '../core/me.js';
import { dotted, ownerName, personLink } from '../core/words.js';
import { confirm, dialog } from '../ui/dialog.js';
import { loader } from '../ui/loader.js';
import { badge, button, card, empty, hint, iconButton, lines, notice } from '../ui/parts.js';
import { showConfirmations } from '../people/confirmations.js';

const capacity = 48;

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
 * @param {Tag} tag
 * @param {Child} [extra]
 */
function tagRow(tag, extra) {
  const owner = tag.person && h('a', { href: personLink(tag.person) }, ownerName(tag));
  return h('li.row', { key: tag.uid }, owner ? lines(owner, dotted(tag.label, tag.card)) : lines(`Tag ${tag.card}`), extra);
}

/** @param {ListDiff} diff */
function changeRows(diff) {
  return [
    ...diff.add.map(tag => tagRow(tag, badge('warn', 'To be stored'))),
    ...diff.remove.map(tag => tagRow(tag, badge('bad', 'To be removed'))),
    ...diff.adopt.map(tag => tagRow(tag, badge('warn', 'To be let in here'))),
  ];
}

/**
 * @param {Child[]} rows
 * @param {number} used
 * @param {string} text
 */
function withPlaces(rows, used, text) {
  return [rows.length ? h('ul.rows', rows) : empty('tag', 'No tags are stored'), h('div.card-foot', hint(`${used} of ${capacity} places used. ${text}`))];
}

/** @param {number} did */
async function keptList(did) {
  const [diff] = (await call('sync/list', { did })).items;
  if (!diff?.read) return empty('tag', 'Not read yet', 'The gateway reads the list as soon as the reader answers.');
  const changing = new Set([...diff.remove, ...diff.adopt].map(tag => tag.uid));
  const rows = [...changeRows(diff), ...diff.stored.filter(tag => !changing.has(tag.uid)).map(tag => tagRow(tag))];
  return [
    diff.paused && h('div.padded', notice('warn', 'Paused after a restore', null, may('admin') && button('Review the differences', reviewRestore))),
    withPlaces(rows, diff.stored.length, 'These open the door even while the gateway is off; for any other tag, the gateway decides.'),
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
  return withPlaces(rows, tags.length, 'The gateway leaves this list alone.');
}

export async function reviewRestore() {
  const diffs = await listAll('sync/list');
  /** @param {ListDiff} diff */
  const section = diff => {
    const rows = changeRows(diff);
    const nothing = diff.read ? 'No differences.' : 'Not read yet. Its list will be changed to match the backup.';
    return h('section', h('h3', readerName(diff.did)), rows.length ? h('ul.rows', rows) : hint(nothing));
  };
  const accepted = await dialog({
    title: 'Differences after the restore', action: 'Accept and update the readers', dismiss: 'Not yet', submit: () => call('sync/accept'),
    body: [h('p', 'If a tag here has been lost since the backup was made, block it under People first.'), diffs.map(section)],
  });
  if (accepted) await showConfirmations('Updating the readers');
}
