// The three ways in for a tag: with a new person, for a known person, or from a swipe that was refused.

import { h } from '../core/dom.js';
import { call, listAll } from '../core/api.js';
import { credentialOf, dotted, memberNumber, ownerName, personLink, personName, sameTag, tagNumber } from '../core/words.js';
import { confirm, dialog } from '../ui/dialog.js';
import { choices, field, input, reveal } from '../ui/fields.js';
import { saveEdit, touchesOnePerson } from '../ui/save.js';
import { toast } from '../ui/toast.js';
import { showConfirmations } from './confirmations.js';
import { newPersonFields } from './form.js';
import { personPicker } from './picker.js';
import { loadPerson } from './stale.js';
import { tagSource } from './tag-source.js';

/** @param {HTMLElement} label */
export const labelField = label => field('Label', label, 'Optional, such as “Blue fob” or “Spare”.');

/**
 * Returns how to save a new person. Adding a tag under a key that is taken would change that person instead of making one.
 * @param {string} key
 */
const asNew = key => ({
  isPlain: touchesOnePerson,
  check: async () => {
    const [taken] = key ? (await call('people/list', { person: key })).items : [];
    if (taken) throw new Error(`${personName(taken)} has that member number already.`);
  },
});

/**
 * Returns how to save a tag for someone who must still be there.
 * @param {string} key
 */
const asKnown = key => ({ isPlain: touchesOnePerson, check: () => loadPerson(key) });

/**
 * Resolves to the fields of a new person, or to false if the user finds that they are there already.
 * @param {ReturnType<typeof newPersonFields>} fields
 */
async function readNewPerson(fields) {
  const person = fields.read();
  if (person.person) return person;
  // An Add whose answer was lost has made the person, and a second try would make them again.
  const { items } = await call('people/list', { search: person.name });
  const namesake = items.find(({ name }) => name.localeCompare(person.name, undefined, { sensitivity: 'base' }) === 0);
  if (!namesake) return person;
  const known = dotted(memberNumber(namesake), namesake.tags?.map(tag => `tag ${tagNumber(tag)}`).join(', ') ?? 'no tag');
  const text = `${namesake.name} (${known}) is in the list already. If your last try seemed to fail, it worked.`;
  return await confirm('Add a second person of this name?', text, 'Add a second') && person;
}

/**
 * @param {Answer<Tag | Person> | undefined} answer
 * @param {string} title
 */
async function finish(answer, title) {
  if (!answer) return;
  const added = answer.result;
  const from = location.hash;
  if ('blocked' in added) {
    await showConfirmations(title, `Tag ${tagNumber(added)} now belongs to ${ownerName(added)}${added.blocked ? ', and is blocked' : ''}.`, [], answer.impact);
  }
  if (location.hash === from) location.hash = personLink(added.person);
}

export async function addPerson() {
  const [fields, source] = [newPersonFields(await listAll('groups/list')), tagSource({ optional: true })];
  await finish(await dialog({
    title: 'Add a person', action: 'Add', body: [fields.node, source.node],
    submit: async signal => {
      const person = await readNewPerson(fields);
      if (!person) return false;
      const options = asNew(person.person);
      return /** @type {Answer<Tag | Person> | false} */ (await source.add(person, options, signal) ?? await saveEdit('people/add', person, options));
    },
  }), 'Person added');
}

/** @param {Person} person */
export function addTagFor(person) {
  const [label, source] = [input({ maxlength: 100 }), tagSource({ optional: false })];
  return dialog({
    title: `Add a tag for ${personName(person)}`, action: 'Add', body: [source.node, labelField(label)],
    submit: signal => source.add({ person: person.person, label: label.value }, asKnown(person.person), signal),
  });
}

/** @param {ReaderEvent} event */
export async function addSwipedTag(event) {
  const [credential, number] = [credentialOf(event), tagNumber(event)];
  const known = (await call('tags/list', { search: number })).items.find(tag => sameTag(tag, event));
  if (known) {
    toast(`That tag now belongs to ${ownerName(known)}.`);
    location.hash = personLink(known.person);
    return;
  }
  // The swipe may be older than a block, and a blocked tag that was removed is in no list.
  if ((await call('tags/add', { credential, dry_run: true })).blocked) throw new Error('That tag is blocked. If it has turned up, add it by its number, and then unblock it.');
  const whose = choices('radio', 'Whose is it', [[true, 'A new person'], [false, 'Someone in the list']], [true]);
  const fields = newPersonFields(await listAll('groups/list'));
  const [picker, label] = [personPicker('Person', { placeholder: 'Type a name' }), input({ maxlength: 100 })];
  const isNew = () => whose.chosen()[0];
  function adapt() {
    reveal(fields.node, isNew());
    reveal(picker, !isNew());
  }
  whose.oninput = adapt;
  adapt();
  await finish(await dialog({
    title: `Add tag ${number}`, action: 'Add', body: h('div.stack', whose, fields.node, picker, labelField(label)),
    submit: async () => {
      if (!isNew() && !picker.chosen()) throw new Error('Type a part of their name, then pick them from the list.');
      const owner = isNew() ? await readNewPerson(fields) : { person: picker.chosen() };
      return owner && saveEdit('tags/add', { ...owner, credential, label: label.value }, (isNew() ? asNew : asKnown)(owner.person));
    },
  }), 'Tag added');
}
