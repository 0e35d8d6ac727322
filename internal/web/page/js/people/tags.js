// A person's tags. changed() redraws the person and, given a title, shows each door's confirmation.

import { h } from '../core/dom.js';
import { ownReaders, readerName } from '../core/live.js';
import { may } from '../core/me.js';
import { dotted, listed, tagName, tagNumber } from '../core/words.js';
import { dialog } from '../ui/dialog.js';
import { choices, input } from '../ui/fields.js';
import { badge, button, card, empty, iconButton, lines, tile } from '../ui/parts.js';
import { recordForm } from '../ui/record-form.js';
import { saveEdit, touchesOnePerson } from '../ui/save.js';
import { saveAction } from './actions.js';
import { addTagFor, labelField } from './add.js';
import { doorNames } from './form.js';
import { loadTag } from './stale.js';

/**
 * @param {Person} person
 * @param {StillOpens} stillOpens
 * @param {Changed} changed
 */
export function tagsCard(person, stillOpens, changed) {
  async function add() {
    const answer = await addTagFor(person);
    if (!answer) return changed(); // a swipe may have beaten Cancel
    const tag = answer.result;
    await changed(tag.blocked ? 'Tag added as blocked' : 'Tag added', `Its number is ${tagNumber(tag)}.`, tag.blocked ? [tag] : [], answer.impact);
  }

  return card('Tags', may('people') && button('Add a tag', add, { symbol: 'plus' }), person.tags?.length
    ? h('ul.rows', person.tags.map(tag => row(tag, tag.blocked ? stillOpens([tag]) : [], changed)))
    : empty('tag', 'No tags yet', 'Add one by swiping it, or by the number printed on it.'));
}

/**
 * @param {Tag} tag
 * @param {string[]} unconfirmed the doors that may still store it, though it is blocked
 * @param {Changed} changed
 */
function row(tag, unconfirmed, changed) {
  const name = tagName(tag);
  const uncovered = tag.blocked ? ownReaders().filter(reader => !reader.sync).map(reader => reader.name) : [];
  const detail = dotted(tag.label && tagNumber(tag), tag.card && !tag.uid && 'Full number not learned yet', tag.barred && `Not for ${tag.barred.map(readerName).join(', ')}`,
    unconfirmed.length && `May still open ${listed(unconfirmed)}`, uncovered.length && `The block doesn’t cover ${listed(uncovered)}`);
  const blocked = unconfirmed.length ? badge('warn', 'Block not confirmed') : badge('bad', 'Blocked');
  return h('li.row.wraps', { key: tag.credential }, tile(tag.blocked ? 'bad' : 'plain', tag.blocked ? 'block' : 'tag'),
    lines([name, tag.blocked && [' ', blocked]], detail),
    may('people') && h('div.buttons',
      button(tag.blocked ? 'Unblock' : 'Block', () => (tag.blocked ? unblock : block)(tag, changed), { about: name, kind: tag.blocked ? '' : 'risky', key: 'block' }),
      iconButton('Edit', 'edit', () => edit(tag, changed), name), iconButton('Remove', 'trash', () => remove(tag, changed), name)));
}

/**
 * @param {Tag} tag
 * @param {Changed} changed
 */
async function block(tag, changed) {
  if (await saveAction('tags/set', { credential: tag.credential, blocked: true }, changed)) await changed(`${tagName(tag)} is blocked in People`, '', [tag]);
}

/**
 * @param {Tag} tag
 * @param {Changed} changed
 */
async function unblock(tag, changed) {
  const ask = { title: `Unblock ${tagName(tag)}?`, text: 'It opens doors again, for whoever has it.', action: 'Unblock' };
  const answer = await saveAction('tags/set', { credential: tag.credential, blocked: false }, changed, { ask, check: () => loadTag(tag) });
  if (answer) await changed(`${tagName(tag)} is unblocked`, '', [], answer.impact);
}

/** @param {Tag} tag */
const tagValues = ({ label, barred = [] }) => ({ label, barred });

/** @param {ReturnType<typeof tagValues>} tag */
function tagFields(tag) {
  const label = input({ value: tag.label, maxlength: 100 });
  const barred = choices('checkbox', 'Doors that this tag doesn’t open', tag.barred.map(did => [did, readerName(did)]), tag.barred,
    'It was deleted at those readers. Untick one to let it in there again.');
  return { node: h('div.stack', labelField(label), tag.barred.length && barred), read: () => ({ label: label.value, barred: barred.chosen() }) };
}

/**
 * @param {Tag} tag
 * @param {Changed} changed
 */
async function edit(tag, changed) {
  const load = async () => tagValues(await loadTag(tag));
  const form = recordForm(await load().finally(() => changed()), { build: tagFields, load, words: ({ label, barred }) => ({ Label: label, 'Not for': doorNames(barred) }) });
  const submit = () => saveEdit('tags/set', { credential: tag.credential, ...form.changes() }, { check: form.check, isPlain: touchesOnePerson });
  const saved = await dialog({ title: `Edit tag ${tagNumber(tag)}`, action: 'Save', body: form.node, submit });
  await changed(saved && form.changes().barred ? 'Saved' : '');
}

/**
 * @param {Tag} tag
 * @param {Changed} changed
 */
async function remove(tag, changed) {
  const advice = tag.blocked ? 'It stays blocked, even if it is added again.' : 'If the tag is lost, block it instead: then it can’t be let in again by mistake.';
  const ask = { title: `Remove ${tagName(tag)}?`, text: `This can’t be undone. ${advice}`, action: 'Remove' };
  if (await saveAction('tags/remove', { credential: tag.credential }, changed, { ask, check: () => loadTag(tag) })) await changed(`${tagName(tag)} is removed from People`, '', [tag]);
}
