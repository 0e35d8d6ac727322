// The review of a restored backup, before the readers' lists are written.

import { h } from '../core/dom.js';
import { call, listAll } from '../core/api.js';
import { readerName } from '../core/live.js';
import { showMoment } from '../core/time.js';
import { count } from '../core/words.js';
import { dialog } from '../ui/dialog.js';
import { choices } from '../ui/fields.js';
import { impactView } from '../ui/impact.js';
import { hint, notice } from '../ui/parts.js';
import { showConfirmations } from '../people/confirmations.js';
import { changeRows } from './tag-rows.js';

export async function reviewRestore() {
  const [review, diffs] = await Promise.all([call('sync/review'), listAll('sync/list')]);
  if (!review.paused) throw new Error('This restore has been accepted already.');
  const found = new Map(diffs.flatMap(diff => diff.adopt).map(tag => [tag.uid ?? '', tag.person_name ? `${tag.person_name}, tag ${tag.card}` : `Tag ${tag.card}`]));
  const refused = choices('checkbox', 'Refuse these tags, which were found on readers', [...found], []);
  const reviewed = new Set(adoptions(diffs));
  const accepted = await dialog({
    title: 'Review the restore', action: 'Accept and update the readers', dismiss: 'Not yet',
    submit: async () => {
      if (adoptions(await listAll('sync/list')).some(one => !reviewed.has(one))) {
        throw new Error('Not accepted: more tags have been found on the readers. Close this, and review them too.');
      }
      await call('sync/accept', { refuse: refused.chosen().map(uid => ({ uid })) });
    },
    body: [
      found.size > 0 && notice('warn', `${count(found.size, 'tag')} on the readers will be let in`, 'The backup doesn’t give them those doors. Accepting does, at any hour. Refuse any that was lost, at the end of this review.'),
      readers(review), kept(review), diffs.map(listChanges), found.size > 0 && refused,
    ],
  });
  if (accepted) await showConfirmations('Updating the readers');
}

/** @param {ListDiff[]} diffs */
const adoptions = diffs => diffs.flatMap(({ did, adopt }) => adopt.map(tag => `${did} ${tag.uid}`));

/** @param {RestoreReview} review */
function readers({ readers: changed = [] }) {
  return changed.map(({ name, backup_wiring: unchecked, text }) => (unchecked ? notice('warn', `Check the wiring of ${name}`, text) : h('p', text)));
}

/** @param {RestoreReview} review */
function kept({ backup_time: time, carried, impact }) {
  const made = time ? showMoment(time) : 'the backup was made';
  if (!carried || !impact) {
    return notice('bad', `Every block, ban and lockdown since ${made} is lost`,
      'There was no readable database to take them from. Make them again now: a lost fob may open doors.');
  }
  const counts = `${count(carried.blocks, 'block')}, ${count(carried.bans, 'ban')} and ${count(carried.lockdowns, 'lockdown')}`;
  return [h('p', `The gateway already decides by the backup. Kept from after ${made}: ${counts}.`), impactView(impact)];
}

/** @param {ListDiff} diff */
function listChanges(diff) {
  const rows = changeRows(diff);
  const unread = !diff.read && notice('warn', 'Not read yet', 'If you accept before it answers, a tag on it that the backup doesn’t know is let in there.');
  return h('section', h('h3', readerName(diff.did)), unread, rows.length ? h('ul.rows', rows) : diff.read && hint('Its stored tags match the backup.'));
}
