// Tells a refusal on a closed day from one outside the hours. The gateway gives one reason for both.

import { call, listAll } from '../core/api.js';
import { readsPeople } from '../core/me.js';
import { day, isoDate, wall } from '../core/time.js';

/**
 * Returns the closed date that keeps a schedule shut at a wall time, or nothing.
 * @param {Schedule} schedule
 * @param {number} at
 */
function closedDate({ windows, except }, at) {
  if (except.includes(isoDate(at))) return isoDate(at);
  const eve = new Date(at - day);
  const weekday = ['sun', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat'][eve.getUTCDay()];
  const time = eve.toISOString().slice(11, 16);
  const overnight = windows.some(({ days, from, to }) => days.includes(weekday) && to < from && time < to);
  return overnight ? except.find(date => date === isoDate(at - day)) : undefined;
}

/**
 * Sets `closed` on each swipe that a closed day refused, as the groups and schedules are at present.
 * @param {ReaderEvent[]} events
 */
export async function markClosedDays(events) {
  const refused = events.filter(event => event.reason === 'schedule');
  if (!refused.length) return;
  if (!readsPeople()) {
    for (const event of refused) event.closed = null;
    return;
  }
  const schedules = await listAll('schedules/list');
  /** @type {Group[] | undefined} */
  let groups;
  /** @type {Map<string | undefined, Person | undefined>} */
  const people = new Map();
  for (const event of refused) {
    const at = wall(event.time);
    const shut = schedules.filter(schedule => closedDate(schedule, at));
    if (!shut.length) continue;
    groups ??= await listAll('groups/list');
    if (!people.has(event.person)) people.set(event.person, (await call('people/list', { person: event.person })).items[0]);
    const person = people.get(event.person);
    const grants = groups.filter(({ group }) => !person || person.groups.includes(group)).flatMap(({ access }) => access);
    const theirs = shut.find(({ schedule }) => grants.some(grant => grant.schedule === schedule && grant.readers.includes(Number(event.did))));
    if (theirs) event.closed = person ? closedDate(theirs, at) : null;
  }
}
