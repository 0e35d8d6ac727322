// Why a person can't get in today, if so.

import { isoDate } from '../core/time.js';
import { badge } from '../ui/parts.js';

/** @param {Person} person */
export function statusBadge(person) {
  if (!person.enabled) return badge('bad', 'Disabled');
  if (person.until && person.until < isoDate()) return badge('warn', 'Expired');
  if (person.from && person.from > isoDate()) return badge('warn', 'Not started');
  if (!person.tags?.some(tag => !tag.blocked)) return badge('plain', person.tags?.length ? 'Tag blocked' : 'No tag');
  if (!person.readers.length && !person.groups.length) return badge('plain', 'No doors');
  return null;
}
