// Checks that a person or a tag is still what the page shows.

import { call } from '../core/api.js';
import { same } from '../core/merge.js';
import { sameTag } from '../core/words.js';

/**
 * Resolves to a person as stored. It fails if they are gone, since a tag added under their key would bring them back.
 * @param {string} key
 */
export async function loadPerson(key) {
  const [person] = (await call('people/list', { person: key })).items;
  if (!person) throw new Error('Not saved: this person was removed elsewhere.');
  return person;
}

/**
 * Resolves to a tag as stored. It fails if the tag is gone, or is someone else's.
 * @param {Tag} shown
 */
export async function loadTag(shown) {
  const { items } = await call('tags/list', { person: shown.person });
  const tag = items.find(one => sameTag(one, shown));
  if (!tag) throw new Error('Not saved: this tag was removed or handed over elsewhere.');
  return tag;
}

/**
 * Returns the check for a button that acts on a person as they are shown.
 * @param {Person} person
 */
export const unchanged = person => async () => {
  const now = await loadPerson(person.person);
  // A swipe is no change.
  if (!same({ ...person, last_seen: '' }, { ...now, last_seen: '' })) throw new Error('Not saved: this person was changed elsewhere. Look at them again first.');
};
