// The audit: who did what. Whole, and for one person or door.

import { h } from '../core/dom.js';
import { call } from '../core/api.js';
import { readers } from '../core/live.js';
import { may } from '../core/me.js';
import { setAddress } from '../core/place.js';
import { dayUnlessToday, showClock, wall, zoneName } from '../core/time.js';
import { callerName, link, personLink } from '../core/words.js';
import { field, input, select } from '../ui/fields.js';
import { loader, pagedList } from '../ui/loader.js';
import { backLink, card, downloadButton, empty, heading, hint, iconButton, tile } from '../ui/parts.js';
import { personPicker } from '../people/picker.js';

/** @type {Map<string, string>} */
const symbols = new Map([
  ['people', 'people'], ['tags', 'tag'], ['groups', 'calendar'], ['schedules', 'calendar'], ['readers', 'door'], ['doors', 'door'],
  ['accounts', 'shield'], ['login', 'shield'], ['download', 'download'],
]);

/**
 * @param {AuditEntry} entry
 * @param {boolean} linked whether to lead to its person
 */
function entryRow({ time, by, operation, summary, person }, linked) {
  const at = wall(time);
  return h('li.row.event', tile('plain', symbols.get(operation.split('/')[0]) ?? 'edit'),
    h('div.text', h('div', h('p', linked && person ? h('a', { href: personLink(person) }, summary) : summary), hint(`By ${callerName(by)}`))),
    h('time.hint', { datetime: time }, h('span', dayUnlessToday(at)), showClock(at)));
}

/**
 * @param {Address} address
 * @param {AbortSignal} signal
 */
export function auditView(address, signal) {
  const person = personPicker('Person', { chosen: address.person, placeholder: 'Name', onchange: apply });
  const door = select([['', 'Any door'], ...readers().map(({ did, name }) => [String(did), name])], address.did);
  const by = input({ value: address.by, placeholder: 'Account' });
  const [since, until] = [address.since, address.until].map(value => input({ type: 'date', value }));
  const filters = () => Object.fromEntries(Object.entries({
    person: person.chosen() || person.typed(), did: door.value, by: by.value.trim(), since: since.value, until: until.value,
  }).filter(([, value]) => value));

  const list = pagedList(signal, {
    operation: 'audit', request: () => ({ ...filters(), did: Number(door.value) }), row: entry => entryRow(entry, true),
    none: () => person.typed()
      ? empty('people', 'Pick the person from the list', 'For someone who was removed, type their member number.')
      : empty('clock', 'Nothing found', 'Try other dates, or fewer filters.'),
  });
  const download = downloadButton('Download CSV', `audit.csv?${new URLSearchParams(filters())}`);

  function apply() {
    setAddress(link('audit', filters()));
    download.href = `audit.csv?${new URLSearchParams(filters())}`;
    list.reload();
  }

  for (const control of [door, by, since, until]) control.onchange = apply;
  return h('div.page', backLink('System', link('system')), heading('Audit', `Who did what. Times are in ${zoneName()}`, download),
    h('div.card.padded.fields.filters', { role: 'search' }, person, field('Door', door), field('By', by), field('From', since), field('To', until)),
    card('Entries', iconButton('Refresh', 'refresh', list.reload), list));
}

/**
 * Returns the latest entries about a person or a door, or none for a user who may not see them.
 * @param {{ person?: string, did?: number }} about
 */
export const latestEntries = async about => may('admin') ? (await call('audit', { ...about, limit: 5 })).items : [];

/** @param {AuditEntry[]} entries */
const entryRows = entries => entries.length ? h('ul.rows', entries.map(entry => entryRow(entry, false))) : empty('clock', 'Nothing recorded yet');
/** @param {Record<string, string>} filters */
const allLink = filters => h('a.button.quiet', { href: link('audit', filters) }, 'Show all');

/**
 * @param {string} person
 * @param {AuditEntry[]} entries
 */
export const personAuditCard = (person, entries) => entries.length > 0 && card('Changes', allLink({ person }), entryRows(entries));

/**
 * @param {number} did
 * @param {AbortSignal} signal
 */
export function doorAuditCard(did, signal) {
  const list = loader(h('div'), signal, async () => entryRows(await latestEntries({ did })));
  return card('Audit', [iconButton('Refresh', 'refresh', list.reload, 'audit'), allLink({ did: String(did) })], list);
}

export const auditCard = () => may('admin') && card('Audit', null, h('div.padded.stack',
  h('p', 'Who changed a person or a setting, worked a door, logged in or downloaded something.'),
  h('div.buttons', h('a.button', { href: link('audit') }, 'Show the audit'))));
