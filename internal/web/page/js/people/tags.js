// A person's tags. changed(title, text) redraws the person and, given a title, shows each door's confirmation.

import { h } from '../core/dom.js';
import { call } from '../core/api.js';
import { readerName } from '../core/live.js';
import { may } from '../core/me.js';
import { dotted, listed, tagName } from '../core/words.js';
import { confirm, dialog } from '../ui/dialog.js';
import { choices, input } from '../ui/fields.js';
import { badge, button, card, empty, iconButton, lines, tile } from '../ui/parts.js';
import { addTagFor, labelField } from './add.js';

/** @param {Tag} tag */
const numberOf = tag => tag.uid ? { uid: tag.uid } : { card: tag.card };

/**
 * @param {Person} person
 * @param {StillOpens} stillOpens
 * @param {Changed} changed
 */
export function tagsCard(person, stillOpens, changed) {
  async function add() {
    const tag = await addTagFor(person);
    await (tag ? changed('Tag added', `Its number is ${tag.card}.`) : changed()); // a swipe may have beaten Cancel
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
  const detail = dotted(tag.label && tag.card, !tag.uid && 'Not swiped yet', tag.barred && `Not for ${tag.barred.map(readerName).join(', ')}`,
    unconfirmed.length && `May still open ${listed(unconfirmed)}`);
  const blocked = unconfirmed.length ? badge('warn', 'Block not confirmed') : badge('bad', 'Blocked');
  return h('li.row.wraps', { key: tag.uid ?? tag.card }, tile(tag.blocked ? 'bad' : 'plain', tag.blocked ? 'block' : 'tag'),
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
  await call('tags/set', { ...numberOf(tag), blocked: true });
  await changed(`${tagName(tag)} is blocked in People`);
}

/**
 * @param {Tag} tag
 * @param {Changed} changed
 */
async function unblock(tag, changed) {
  const work = () => call('tags/set', { ...numberOf(tag), blocked: false });
  if (await confirm(`Unblock ${tagName(tag)}?`, 'It opens doors again, for whoever has it.', 'Unblock', work)) await changed(`${tagName(tag)} is unblocked`);
}

/**
 * @param {Tag} tag
 * @param {Changed} changed
 */
async function edit(tag, changed) {
  const label = input({ value: tag.label, maxlength: 100 });
  const barred = tag.barred && choices('checkbox', 'Doors that this tag doesn’t open', tag.barred.map(did => [did, readerName(did)]), tag.barred,
    'It was deleted at those readers. Untick one to let it in there again.');
  const submit = () => call('tags/set', { ...numberOf(tag), label: label.value, barred: barred?.chosen() });
  if (await dialog({ title: `Edit tag ${tag.card}`, action: 'Save', body: [labelField(label), barred], submit })) await changed(barred && 'Saved');
}

/**
 * @param {Tag} tag
 * @param {Changed} changed
 */
async function remove(tag, changed) {
  const text = 'This can’t be undone. If the tag is lost, block it instead: then it can’t be added again by mistake.';
  if (await confirm(`Remove ${tagName(tag)}?`, text, 'Remove', () => call('tags/remove', numberOf(tag)))) await changed(`${tagName(tag)} is removed from People`);
}
