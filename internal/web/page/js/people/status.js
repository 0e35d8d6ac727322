// Why a person can't get in today, if so.

import { usesPeople } from '../core/live.js';
import { badge } from '../ui/parts.js';

/** @type {Record<string, string>} */
export const statuses = { active: 'Active', not_yet: 'Not started', expired: 'Expired', disabled: 'Disabled', banned: 'Banned' };

/**
 * Returns the word for what shuts out all of a person's tags, or nothing.
 * @param {Person} person
 */
export const shutOut = ({ status }) => status === 'active' ? '' : statuses[status];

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
  if (stillOpens.revoked(person).length) return badge('warn', 'Change not confirmed');
  if (tags.every(tag => tag.blocked)) return badge('plain', tags.length ? 'Tag blocked' : 'No tag');
  if (!person.readers.some(usesPeople) && !person.groups.length) return badge('plain', 'No doors');
  return null;
}
