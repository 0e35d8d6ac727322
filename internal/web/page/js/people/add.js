// The three ways in for a tag: with a new person, for a known person, or from a swipe that was refused.

import { h } from '../core/dom.js';
import { call } from '../core/api.js';
import { dotted, memberNumber, ownerName, personLink, personName } from '../core/words.js';
import { confirm, dialog } from '../ui/dialog.js';
import { choices, field, input, reveal } from '../ui/fields.js';
import { toast } from '../ui/toast.js';
import { showConfirmations } from './confirmations.js';
import { personFields } from './form.js';
import { personPicker } from './picker.js';
import { tagSource } from './tag-source.js';

/** @param {HTMLElement} label */
export const labelField = label => field('Label', label, 'Optional, such as “Blue fob” or “Spare”.');

/**
 * Resolves to the fields of a new person, or to false if the user finds that they are there already.
 * @param {Awaited<ReturnType<typeof personFields>>} fields
 */
async function readNewPerson(fields) {
  const person = fields.read();
  // Adding a tag under a key that is taken would change that person instead of making one.
  const [taken] = person.person ? (await call('people/list', { person: person.person })).items : [];
  if (taken) throw new Error(`${personName(taken)} has that member number already.`);
  if (person.person) return person;
  // An Add whose answer was lost has made the person, and a second try would make them again.
  const { items } = await call('people/list', { search: person.name });
  const namesake = items.find(({ name }) => name.localeCompare(person.name, undefined, { sensitivity: 'base' }) === 0);
  if (!namesake) return person;
  const known = dotted(memberNumber(namesake), namesake.tags?.map(tag => `tag ${tag.card}`).join(', ') ?? 'no tag');
  const text = `${namesake.name} (${known}) is in the list already. If your last try seemed to fail, it worked.`;
  return await confirm('Add a second person of this name?', text, 'Add a second') && person;
}

/**
 * @param {Tag | Person | undefined} added
 * @param {string} title
 */
async function finish(added, title) {
  if (!added) return;
  const from = location.hash;
  if ('card' in added) await showConfirmations(title, `Tag ${added.card} now belongs to ${ownerName(added)}.`);
  if (location.hash === from) location.hash = personLink(added.person);
}

export async function addPerson() {
  const [fields, source] = [await personFields(), tagSource({ optional: true })];
  await finish(await dialog({
    title: 'Add a person', action: 'Add', body: [fields.node, source.node],
    submit: async signal => {
      const person = await readNewPerson(fields);
      if (!person) return false;
      return await source.add(person, signal) ?? call('people/add', person);
    },
  }), 'Person added');
}

/**
 * Resolves to the tag, if one was added.
 * @param {Person} person
 */
export function addTagFor(person) {
  const [label, source] = [input({ maxlength: 100 }), tagSource({ optional: false })];
  return dialog({
    title: `Add a tag for ${personName(person)}`, action: 'Add', body: [source.node, labelField(label)],
    submit: signal => source.add({ person: person.person, label: label.value }, signal),
  });
}

/** @param {ReaderEvent} event */
export async function addSwipedTag({ uid, card }) {
  const known = (await call('tags/list', { search: card })).items.find(tag => tag.uid ? tag.uid === uid : tag.card === card);
  if (known) {
    toast(`That tag now belongs to ${ownerName(known)}.`);
    location.hash = personLink(known.person);
    return;
  }
  const whose = choices('radio', 'Whose is it', [[true, 'A new person'], [false, 'Someone in the list']], [true]);
  const [fields, picker, label] = [await personFields(), personPicker('Person', { placeholder: 'Type a name' }), input({ maxlength: 100 })];
  const isNew = () => whose.chosen()[0];
  function adapt() {
    reveal(fields.node, isNew());
    reveal(picker, !isNew());
  }
  whose.oninput = adapt;
  adapt();
  await finish(await dialog({
    title: `Add tag ${card}`, action: 'Add', body: h('div.stack', whose, fields.node, picker, labelField(label)),
    submit: async () => {
      if (!isNew() && !picker.chosen()) throw new Error('Type a part of their name, then pick them from the list.');
      const owner = isNew() ? await readNewPerson(fields) : { person: picker.chosen() };
      return owner && call('tags/add', { ...owner, uid, label: label.value });
    },
  }), 'Tag added');
}
