// A person's fields, for adding and for editing.

import { h } from '../core/dom.js';
import { listAll } from '../core/api.js';
import { readerName, readers, usesPeople } from '../core/live.js';
import { checkbox, choice, choices, controls, field, input, nameInput } from '../ui/fields.js';
import { notice } from '../ui/parts.js';

const managedDoors = () => readers().filter(reader => reader.sync).map(reader => reader.did);

/**
 * Offers the doors that the People list decides on, and any others that are chosen already, so that a save keeps them.
 * @param {string} legend
 * @param {number[]} chosen
 */
export function doorChoices(legend, chosen) {
  const doors = [...new Set([...managedDoors(), ...chosen])].sort((a, b) => a - b);
  return choices('checkbox', legend, doors.map(did => [did, usesPeople(did) ? readerName(did) : `${readerName(did)} (doesn’t use the People list)`]), chosen,
    !doors.length && 'No door uses the People list yet. Choose that in a reader’s set-up, then come back.');
}

/**
 * Returns { node, read }. Without a person, the fields are those of a new one.
 * @param {Person} [person]
 */
export async function personFields(person) {
  const isNew = !person;
  const start = person ?? { name: '', readers: managedDoors(), groups: [], priority: false };
  /** @type {[string, string][]} */
  const groupNames = (await listAll('groups/list')).map(({ group }) => [group, group]);
  const name = nameInput({ value: start.name, required: isNew || Boolean(start.name), maxlength: 100 });
  const key = input({ maxlength: 64 });
  const groups = choices('checkbox', 'Groups', groupNames, start.groups);
  const doors = doorChoices('Doors they open at any hour', start.readers);
  const [from, until] = [person?.from, person?.until].map(value => input({ type: 'date', value }));
  const priority = checkbox(start.priority);
  const noDoor = notice('warn', null, 'With no group and no door, their tags open nothing.');

  // A group's hours would mean nothing beside doors that were ticked only by default.
  let doorsAreDefault = isNew;
  doors.oninput = () => { doorsAreDefault = false; };
  groups.oninput = () => {
    if (doorsAreDefault) for (const box of controls(doors)) box.checked = !groups.chosen().length;
  };
  const oninput = () => { noDoor.hidden = Boolean(groups.chosen().length || doors.chosen().length || !doors.elements.length); };
  oninput();

  const node = h('div.stack', { oninput }, field('Name', name), groupNames.length && groups, doors, noDoor,
    h('details', { open: !isNew }, h('summary', 'Dates and more'), h('div.stack',
      h('div.fields', field('First day', from), field('Last day', until)),
      isNew && field('Member number', key, 'Optional. An import finds the person by it, and it can’t be changed later.'),
      choice(priority, 'Keyholder', 'Gets one of a reader’s 48 places first, so as to get in while the gateway is off.'))));
  const read = () => ({
    ...isNew && { person: key.value.trim() }, name: name.value.trim(), readers: doors.chosen(), groups: groups.chosen(),
    from: from.value || null, until: until.value || null, priority: priority.checked,
  });
  return { node, read };
}
