// Erasing a person, present or removed.

import { h } from '../core/dom.js';
import { answerTo } from '../core/api.js';
import { may } from '../core/me.js';
import { link } from '../core/words.js';
import { confirm, dialog } from '../ui/dialog.js';
import { button } from '../ui/parts.js';
import { showConfirmations } from '../people/confirmations.js';

/**
 * @param {string} person
 * @param {string} name
 * @param {Tag[]} [tags]
 */
async function erase(person, name, tags) {
  const text = 'They are removed, and their name and tags are taken out of the history and the audit. This can’t be undone. ' +
    'Their swipes still count, and a lost tag stays blocked. With a long history this takes minutes.';
  let rest = '';
  const work = async () => { rest = (await answerTo('people/erase', { person })).message ?? ''; };
  if (!await confirm(`Erase ${name}?`, text, 'Erase', work)) return;
  await dialog({ title: `${name} is erased`, body: h('p', rest), dismiss: 'OK' });
  await showConfirmations(`${name} is removed from People`, '', tags);
  location.replace(link('people'));
}

/**
 * @param {string} person
 * @param {string} name
 * @param {Tag[]} [tags]
 */
export const eraseButton = (person, name, tags) => may('admin') &&
  button('Erase from all records', () => erase(person, name, tags), { symbol: 'trash', kind: 'risky' });
