// One person: their tags, their access and their last swipes.

import { h } from '../core/dom.js';
import { call, listAll } from '../core/api.js';
import { on, ownReaders, readerName, usesPeople } from '../core/live.js';
import { may } from '../core/me.js';
import { isoDate, showDate, showMoment } from '../core/time.js';
import { closedOn } from '../access/week.js';
import { dotted, link, listed, memberNumber, personName } from '../core/words.js';
import { loader } from '../ui/loader.js';
import { backLink, button, card, empty, facts, heading, lines, notice, tile } from '../ui/parts.js';
import { fetchedNotice, isFetched } from './fetched.js';
import { eraseButton } from '../audit/erase.js';
import { latestEntries, personAuditCard } from '../audit/view.js';
import { eventRow } from '../history/event.js';
import { ban, editPerson, endBan, removePerson, togglePerson } from './actions.js';
import { showConfirmations } from './confirmations.js';
import { unchanged } from './stale.js';
import { shutOut, statusBadge } from './status.js';
import { tagsCard } from './tags.js';
import { askStillOpens, onListChange } from './unconfirmed.js';

/**
 * @param {Address} address
 * @param {AbortSignal} signal
 */
export function personView({ key }, signal) {
  /** @type {Changed} */
  async function changed(title, text, tags, impact) {
    await body.reload();
    if (title) await showConfirmations(title, text, tags, impact);
  }

  const body = loader(h('div.page'), signal, async () => {
    const [people, swipes, groups, schedules, stillOpens, entries] = await Promise.all([
      call('people/list', { person: key }), call('history', { person: key, type: 'swipe', limit: 10, sentences: true }),
      listAll('groups/list'), listAll('schedules/list'), askStillOpens(), key ? latestEntries({ person: key }) : [],
    ]);
    const person = people.items.find(one => one.person === key);
    if (!person) {
      const [former] = key && may('admin') ? (await call('people/list', { person: key, left: true })).items : [];
      const swiped = key && swipes.items.length && h('a.button', { href: swipesLink(key) }, 'Show their swipes');
      const name = former?.name || swipes.items[0]?.person_name;
      const erase = key && (swiped || former) && eraseButton(key, name ?? key);
      const gone = name ? empty('people', 'No longer in People', 'The records still have their name.', swiped, erase)
        : empty('people', 'There is no such person', 'They may have been removed.', swiped, erase);
      return [heading(name ?? 'Person'), h('div.card', gone), key && personAuditCard(key, entries)];
    }
    return [
      heading(personName(person), statusBadge(person, stillOpens),
        may('people') && button('Edit', () => editPerson(person, changed), { symbol: 'edit' }),
        may('people') && button(person.enabled ? 'Disable' : 'Enable', () => togglePerson(person, changed), { symbol: 'power', key: 'toggle' })),
      isFetched(person) && may('people') && fetchedNotice(),
      shutOut(person) ? shutOutNotice(person, stillOpens(person.tags ?? [])) : revokedNotice(stillOpens.revoked(person)),
      h('div.columns', { key: 'columns' },
        h('div.column', tagsCard(person, stillOpens, changed), swipesCard(person, swipes.items)),
        h('div.column', accessCard(person, groups, schedules), personAuditCard(person.person, entries),
          may('people') && h('div.buttons', lastResorts(person, changed), eraseButton(person.person, personName(person), person.tags, unchanged(person))))),
    ];
  });
  on('event', signal, event => event.type === 'swipe' && event.person === key && body.reload());
  onListChange(signal, body.reload);
  return h('div.page', backLink('People', link('people')), body);
}

/**
 * @param {Person} person
 * @param {Changed} changed
 */
const lastResorts = (person, changed) => [
  person.banned ? button('End the ban', () => endBan(person, changed), { key: 'ban' }) : button('Ban', () => ban(person, changed), { symbol: 'block', kind: 'risky', key: 'ban' }),
  button('Remove this person', () => removePerson(person, changed), { symbol: 'trash', kind: 'risky' }),
];

/** @param {string} key */
const swipesLink = key => link('history', { person: key, since: '' });

/**
 * @param {Person} person
 * @param {string[]} unconfirmed the doors that may still store one of their tags
 */
function shutOutNotice(person, unconfirmed) {
  if (unconfirmed.length) return notice('warn', `Not confirmed by ${listed(unconfirmed)}`, 'Their tags may still open there, until the reader has dropped them.');
  const others = ownReaders().filter(reader => !reader.sync).map(reader => reader.name);
  const until = person.banned ? ' until you end the ban' : person.enabled ? '' : ` until you ${isFetched(person) ? 'or the member list ' : ''}enable them`;
  if (!others.length) return notice('bad', null, `None of their tags opens a door${until}.`);
  return notice('bad', null, `The doors that use the People list stay shut to them${until}. That doesn’t cover ${listed(others)}.`);
}

/** @param {string[]} doors that may still store a tag which they may no longer use there at any hour */
const revokedNotice = doors => doors.length > 0 &&
  notice('warn', `Not confirmed by ${listed(doors)}`, 'A tag that has lost its access may still open there at any hour, until the reader has dropped it.');

/**
 * @param {Person} person
 * @param {Group[]} groups
 * @param {Schedule[]} allSchedules
 */
function accessCard(person, groups, allSchedules) {
  const grants = [{ readers: person.readers }, ...groups.filter(({ group }) => person.groups.includes(group)).flatMap(({ access }) => access)];
  const doors = [...new Set(grants.flatMap(grant => grant.readers))].sort((a, b) => a - b).map(did => {
    const schedules = grants.filter(grant => grant.readers.includes(did)).map(grant => grant.schedule);
    const always = schedules.some(schedule => !schedule);
    if (!usesPeople(did)) return h('li.row', tile('warn', 'alert'), lines(readerName(did), 'This reader doesn’t use the People list'));
    const during = allSchedules.filter(({ schedule }) => schedules.includes(schedule))
      .map(({ schedule, windows, except }) => closedOn(except) && !windows.some(({ date }) => date === isoDate()) ? `${schedule} (closed today)` : schedule);
    const hours = always ? 'At any hour' : `During ${during.join(', ')}`;
    return h('li.row', tile('plain', always ? 'door' : 'calendar'), lines(readerName(did), hours));
  });
  const reason = shutOut(person);
  return card('Access', null, h('div.rows',
    reason && doors.length > 0 && h('p.padded.hint', `${reason}, so the gateway grants none of this now.`),
    doors.length ? h('ul.rows', doors) : empty('door', 'No doors', 'Edit this person to give them a group or a door.'),
    h('div.padded', facts([
      ['Groups', person.groups.join(', ') || 'None'],
      ['First day', person.from ? dotted(showDate(person.from), person.from_time) : 'None'],
      ['Last day', person.until ? dotted(showDate(person.until), person.until_time) : 'None'],
      ['Last seen', person.last_seen ? showMoment(person.last_seen) : 'Not in the history'],
      ['Keyholder', person.priority ? 'Yes' : 'No'],
      ['Member number', memberNumber(person) || 'None'],
    ]))));
}

/**
 * @param {Person} person
 * @param {ReaderEvent[]} swipes
 */
function swipesCard(person, swipes) {
  return card('Last swipes', swipes.length && h('a.button.quiet', { href: swipesLink(person.person) }, 'All their swipes'),
    swipes.length ? h('ul.rows', swipes.map(swipe => eventRow(swipe))) : empty('clock', 'No swipes yet'));
}
