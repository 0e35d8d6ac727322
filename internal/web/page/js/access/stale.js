// Fetches a group or a schedule as it is stored, since the page may have been open for long.

import { listAll } from '../core/api.js';

/** @param {string} name */
export async function loadGroup(name) {
  const found = (await listAll('groups/list')).find(({ group }) => group === name);
  if (!found) throw new Error(`The group ${name} was removed elsewhere.`);
  return found;
}

/** @param {string} name */
export async function loadSchedule(name) {
  const found = (await listAll('schedules/list')).find(({ schedule }) => schedule === name);
  if (!found) throw new Error(`The schedule ${name} was removed elsewhere.`);
  return found;
}
