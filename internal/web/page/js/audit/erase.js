// Erasing a person, present or removed.

import { may } from '../core/me.js';
import { link } from '../core/words.js';
import { button } from '../ui/parts.js';
import { saveEdit, touchesOnePerson } from '../ui/save.js';
import { showConfirmations } from '../people/confirmations.js';

/**
 * @param {string} person
 * @param {string} name
 * @param {Tag[]} [tags]
 * @param {Action} [check]
 */
async function erase(person, name, tags, check) {
  const text = 'They are removed, and their name and tags are taken out of the history and the audit. This can’t be undone. ' +
    'Their swipes still count, and a lost tag stays blocked. With a long history this takes minutes.';
  const ask = { title: `Erase ${name}?`, text, action: 'Erase' };
  if (!await saveEdit('people/erase', { person }, { ask, check, isPlain: touchesOnePerson, done: `${name} is erased` })) return;
  await showConfirmations(`${name} is removed from People`, '', tags);
  location.replace(link('people'));
}

/**
 * @param {string} person
 * @param {string} name
 * @param {Tag[]} [tags]
 * @param {Action} [check] throws if they are not as the page shows them
 */
export const eraseButton = (person, name, tags, check) => may('admin') &&
  button('Erase from all records', () => erase(person, name, tags, check), { symbol: 'trash', kind: 'risky' });
