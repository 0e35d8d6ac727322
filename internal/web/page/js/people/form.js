// A person's fields, for adding and for editing.

import { h, patch } from '../core/dom.js';
import { readerName, readers, usesPeople } from '../core/live.js';
import { listed } from '../core/words.js';
import { checkbox, choice, choices, controls, field, input, nameInput, reveal } from '../ui/fields.js';
import { button, hint, notice } from '../ui/parts.js';
import { hasRole } from '../readers/roles.js';

const managedDoors = () => readers().filter(reader => reader.sync);

/**
 * Offers the doors that the People list decides on, and any others that are chosen already, so that a save keeps them.
 * @param {string} legend
 * @param {number[]} chosen
 */
export function doorChoices(legend, chosen) {
  const doors = [...new Set([...managedDoors().map(reader => reader.did), ...chosen])].sort((a, b) => a - b);
  return choices('checkbox', legend, doors.map(did => [did, usesPeople(did) ? readerName(did) : `${readerName(did)} (doesn’t use the People list)`]), chosen,
    !doors.length && 'No door uses the People list yet. Choose that in a reader’s set-up, then come back.');
}

/** @param {number[]} doors */
export const doorNames = doors => listed(doors.map(readerName));

/** @param {Grant[]} access */
export const accessInWords = access => access.map(grant => `${doorNames(grant.readers)} ${grant.schedule ? `during ${grant.schedule}` : 'at any hour'}`).join('; ');

/**
 * Returns a person as the fields hold them.
 * @param {Partial<Person>} person
 */
export const personValues = ({ name = '', readers: doors = [], groups = [], from, until, from_time: fromTime, until_time: untilTime, priority = false }) =>
  ({ name, readers: doors, groups, from: from ?? null, until: until ?? null, from_time: fromTime ?? null, until_time: untilTime ?? null, priority });

/** @typedef {ReturnType<typeof personValues>} PersonValues */

/** @param {PersonValues} person */
export const personInWords = person => ({
  Name: person.name, Groups: listed(person.groups), 'Doors at any hour': doorNames(person.readers), Keyholder: person.priority ? 'yes' : 'no',
  'First day': [person.from, person.from_time].join(' ').trim(), 'Last day': [person.until, person.until_time].join(' ').trim(),
});

/**
 * Returns { node, read } for a new person, who starts with the doors that the gateway gives unasked.
 * @param {Group[]} groups
 */
export function newPersonFields(groups) {
  const usual = managedDoors().filter(({ settings }) => !settings.restricted && !hasRole(settings.pins, 'machine'));
  const key = input({ maxlength: 64 });
  const { node, read } = personFields(personValues({ readers: usual.map(reader => reader.did) }), groups, key);
  return { node, read: () => ({ person: key.value.trim(), ...read() }) };
}

/**
 * Returns { node, read }.
 * @param {PersonValues} start
 * @param {Group[]} allGroups
 * @param {HTMLElement} [key] the field for a new person's member number
 */
export function personFields(start, allGroups, key) {
  const isNew = Boolean(key);
  const name = nameInput({ value: start.name, required: isNew || Boolean(start.name), maxlength: 100 });
  const access = accessFields(start, allGroups, isNew);
  const first = dayFields('First day', 'From (time)', start.from, start.from_time);
  const last = dayFields('Last day', 'Until (time)', start.until, start.until_time);
  const priority = checkbox(start.priority);
  const node = h('div.stack', field('Name', name), access.node,
    h('details', { open: !isNew }, h('summary', 'Dates and more'), h('div.stack',
      h('div.fields', first.node, last.node),
      key && field('Member number', key, 'Optional. An import finds the person by it, and it can’t be changed later.'),
      choice(priority, 'Keyholder', 'Gets one of a reader’s 48 places first, so as to get in while the gateway is off.'))));
  const read = () => ({
    name: name.value.trim(), ...access.read(),
    from: first.day(), until: last.day(), from_time: first.time(), until_time: last.time(), priority: priority.checked,
  });
  return { node, read };
}

/**
 * Makes a date, and a time that shows once there is a date.
 * @param {string} dayLabel
 * @param {string} timeLabel
 * @param {string | null} startDay
 * @param {string | null} startTime
 */
function dayFields(dayLabel, timeLabel, startDay, startTime) {
  const [day, time] = [input({ type: 'date', value: startDay }), input({ type: 'time', value: startTime })];
  const timeField = field(timeLabel, time, 'Empty for the whole day.');
  day.oninput = () => reveal(timeField, day.value);
  reveal(timeField, startDay);
  return { node: h('div.stack.tight', field(dayLabel, day), timeField), day: () => day.value || null, time: () => (day.value && time.value) || null };
}

/**
 * Makes the choice of groups and doors, which says what they add up to.
 * @param {PersonValues} start
 * @param {Group[]} allGroups
 * @param {boolean} isNew
 */
function accessFields(start, allGroups, isNew) {
  const names = [...new Set([...allGroups.map(({ group }) => group), ...start.groups])];
  const groups = choices('checkbox', 'Groups', names.map(name => [name, name]), start.groups);
  const doors = doorChoices('Doors they open at any hour', start.readers);
  const [given, warning] = [h('div'), h('div.stack.tight', { role: 'status' })];

  // A group's hours would mean nothing beside doors that were ticked only by default.
  let doorsAreDefault = isNew;
  const boxes = controls(doors);
  doors.oninput = () => { doorsAreDefault = false; };
  groups.oninput = () => {
    if (doorsAreDefault) for (const box of boxes) box.checked = box.defaultChecked && !groups.chosen().length;
  };

  function takeDoors() {
    for (const box of boxes) box.checked = false;
    boxes[0].focus();
    oninput();
  }

  function oninput() {
    const chosen = allGroups.filter(({ group }) => groups.chosen().includes(group));
    const noDoor = !groups.chosen().length && !doors.chosen().length && boxes.length > 0;
    patch(given, chosen.map(({ group, access }) => hint(`${group}: ${accessInWords(access) || 'no door'}`)));
    patch(warning, noDoor && notice('warn', null, 'With no group and no door, their tags open nothing.'), uselessHours(chosen, doors.chosen(), takeDoors));
    given.hidden = !given.children.length;
    warning.hidden = !warning.children.length;
  }

  oninput();
  return { node: h('div.stack', { oninput }, names.length && groups, given, doors, warning), read: () => ({ readers: doors.chosen(), groups: groups.chosen() }) };
}

/**
 * Warns of each group whose hours don't limit the person, since they have its door at any hour too.
 * @param {Group[]} groups
 * @param {number[]} own
 * @param {Action} takeDoors
 */
function uselessHours(groups, own, takeDoors) {
  /** @type {(group: Group, timed: boolean) => number[]} */
  const doorsOf = (group, timed) => group.access.filter(grant => Boolean(grant.schedule) === timed).flatMap(grant => grant.readers);
  return groups.flatMap(group => {
    const limited = doorsOf(group, true).filter(did => !doorsOf(group, false).includes(did));
    const title = `The hours of ${group.group} don’t limit them`;
    const byOthers = groups.map(other => {
      const doors = doorsOf(other, false).filter(did => limited.includes(did));
      return doors.length > 0 && notice('warn', title, `The group ${other.group} gives them ${doorNames([...new Set(doors)])} at any hour.`);
    });
    const byOwn = own.some(did => limited.includes(did)) &&
      notice('warn', title, `They keep ${doorNames(own)} at any hour.`, button('Take their own doors away', takeDoors));
    return [byOwn, ...byOthers];
  });
}
