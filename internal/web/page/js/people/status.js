// Why a person can't get in today, if so.

import { usesPeople } from '../core/live.js';
import { wall } from '../core/time.js';
import { badge } from '../ui/parts.js';

/**
 * Returns the word for what shuts out all of a person's tags, or nothing.
 * @param {Person} person
 */
export function shutOut(person) {
  if (person.banned) return 'Banned';
  if (!person.enabled) return 'Disabled';
  const now = new Date(wall()).toISOString().slice(0, 16);
  if (person.until && `${person.until}T${person.until_time ?? '24:00'}` <= now) return 'Expired';
  if (person.from && `${person.from}T${person.from_time ?? '00:00'}` > now) return 'Not started';
  return '';
}

/**
 * @param {Person} person
 * @param {StillOpens} stillOpens
 */
export function statusBadge(person, stillOpens) {
  const { tags = [] } = person;
  const word = shutOut(person);
  if (word && stillOpens(tags).length) return badge('warn', `${word}, not confirmed`);
  if (word) return badge(person.banned || !person.enabled ? 'bad' : 'warn', word);
  if (stillOpens(tags.filter(tag => tag.blocked)).length) return badge('warn', 'Block not confirmed');
  if (tags.every(tag => tag.blocked)) return badge('plain', tags.length ? 'Tag blocked' : 'No tag');
  if (!person.readers.some(usesPeople) && !person.groups.length) return badge('plain', 'No doors');
  return null;
}
