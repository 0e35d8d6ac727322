// What depends on a schedule, and whom a group's hours don't bind.

import { listPart } from '../core/api.js';
import { readers } from '../core/live.js';
import { count, listed, personName } from '../core/words.js';
import { hint, notice } from '../ui/parts.js';
import { hasRole } from '../readers/roles.js';

const mostNamed = 3;

/**
 * Names the groups that a schedule limits, and the doors that it keeps unlocked.
 * @param {string} name
 * @param {Group[]} groups
 */
export function scheduleUses(name, groups) {
  const limited = groups.filter(({ access }) => access.some(grant => grant.schedule === name)).map(({ group }) => group);
  const doors = readers().filter(({ settings }) => settings.unlock_schedule === name && hasRole(settings.pins, 'strike')).map(reader => reader.name);
  if (!limited.length && !doors.length) return hint('No group or door uses it.');
  return [
    limited.length && hint(`Sets the hours of ${listed(limited)}.`),
    doors.length && notice('warn', null, `Keeps ${listed(doors)} unlocked during these hours.`),
  ];
}

/**
 * Resolves to a warning if members have a door of their own, at any hour, that the group gives only on a schedule.
 * @param {string} group
 * @param {Grant[]} access
 */
export async function unboundMembers(group, access) {
  const always = access.filter(grant => !grant.schedule).flatMap(grant => grant.readers);
  const limited = access.flatMap(grant => grant.readers).filter(did => !always.includes(did));
  if (!limited.length) return '';
  const { items, next } = await listPart('people/list', { group, limit: 1000 });
  const unbound = items.filter(person => person.readers.some(did => limited.includes(did)));
  if (!unbound.length) return '';
  const names = unbound.slice(0, mostNamed).map(personName).join(', ') + (unbound.length > mostNamed ? ', …' : '');
  return `These hours don’t limit ${next ? 'at least ' : ''}${count(unbound.length, 'member')} (${names}), with the door as their own at any hour. ` +
    'Edit them to take their own doors away.';
}
