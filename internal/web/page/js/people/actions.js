// What a keeper can do to a person. changed() redraws them and, given a title, shows each door's confirmation.

import { listAll } from '../core/api.js';
import { link, personName } from '../core/words.js';
import { dialog } from '../ui/dialog.js';
import { recordForm } from '../ui/record-form.js';
import { saveEdit, touchesOnePerson } from '../ui/save.js';
import { showConfirmations } from './confirmations.js';
import { personFields, personInWords, personValues } from './form.js';
import { loadPerson, unchanged } from './stale.js';
import { shutOut } from './status.js';

/**
 * Saves an edit of one person or their tag. If it fails, they are redrawn, since the page may have been stale.
 * @param {string} operation
 * @param {object} request
 * @param {Changed} changed
 * @param {SaveOptions<unknown>} [options]
 */
export async function saveAction(operation, request, changed, options) {
  try {
    return await saveEdit(operation, request, { isPlain: touchesOnePerson, ...options });
  } catch (error) {
    await changed();
    throw error;
  }
}

/**
 * @param {Person} shown
 * @param {Changed} changed
 */
export async function editPerson({ person: key }, changed) {
  const [person, groups] = await Promise.all([loadPerson(key).finally(() => changed()), listAll('groups/list')]);
  const form = recordForm(personValues(person), {
    build: values => personFields(values, groups), load: async () => personValues(await loadPerson(key)), words: personInWords,
  });
  const submit = () => {
    const changes = form.changes();
    // What a change of groups comes to depends on their other groups and doors.
    return saveEdit('people/set', { person: key, ...changes }, { check: form.check, isPlain: changes.groups ? undefined : touchesOnePerson });
  };
  const saved = await dialog({ title: `Edit ${personName(person)}`, action: 'Save', body: form.node, submit });
  await (saved ? changed('Saved', '', shutOut(saved.result) ? saved.result.tags : [], saved.impact) : changed());
}

/**
 * Disabling has no check: it must not wait for the keeper to read what else has changed.
 * @param {Person} person
 * @param {Changed} changed
 */
export async function togglePerson(person, changed) {
  const enabled = !person.enabled;
  const answer = await saveAction('people/set', { person: person.person, enabled }, changed, enabled ? { check: unchanged(person) } : {});
  if (answer) await changed(`${personName(person)} is ${enabled ? 'enabled' : 'disabled'} in People`, '', enabled ? [] : person.tags, answer.impact);
}

/**
 * @param {Person} person
 * @param {Changed} changed
 */
export async function ban(person, changed) {
  const name = personName(person);
  const ask = { title: `Ban ${name}?`, action: 'Ban', text: 'Their tags are refused until a keeper ends the ban. Unlike disabling, no import undoes it.' };
  if (await saveAction('people/set', { person: person.person, banned: true }, changed, { ask })) await changed(`${name} is banned in People`, '', person.tags);
}

/**
 * @param {Person} person
 * @param {Changed} changed
 */
export async function endBan(person, changed) {
  const name = personName(person);
  const ask = { title: `End the ban of ${name}?`, action: 'End the ban', text: 'Their groups, doors and dates count again.' };
  const options = { ask, check: unchanged(person), isPlain: () => false };
  const answer = await saveAction('people/set', { person: person.person, banned: false }, changed, options);
  if (answer) await changed(`The ban of ${name} has ended`, '', [], answer.impact);
}

/**
 * @param {Person} person
 * @param {Changed} changed
 */
export async function removePerson(person, changed) {
  const name = personName(person);
  const advice = person.banned ? 'Their tags stay blocked, but the ban goes: an import can add them again with a new tag.' : 'To keep them out for a while, disable them instead.';
  const ask = { title: `Remove ${name}?`, action: 'Remove', text: `Their tags go too, and this can’t be undone. Their swipes stay in the history. ${advice}` };
  if (!await saveAction('people/remove', { person: person.person }, changed, { ask, check: unchanged(person) })) return;
  await showConfirmations(`${name} is removed from People`, '', person.tags);
  location.replace(link('people'));
}
