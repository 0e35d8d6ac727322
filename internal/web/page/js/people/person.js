// One person: their tags, their access and their last swipes.

import { h } from '../core/dom.js';
import { call, listAll } from '../core/api.js';
import { live, on, readerName } from '../core/live.js';
import { showDate } from '../core/time.js';
import { link, personName } from '../core/words.js';
import { confirm, dialog } from '../ui/dialog.js';
import { differences } from '../ui/fields.js';
import { loader } from '../ui/loader.js';
import { backLink, button, card, empty, facts, heading, lines, notice, tile } from '../ui/parts.js';
import { eventRow } from '../history/event.js';
import { showConfirmations } from './confirmations.js';
import { personFields } from './form.js';
import { statusBadge } from './status.js';
import { tagsCard } from './tags.js';

/**
 * @param {Address} address
 * @param {AbortSignal} signal
 */
export function personView({ key }, signal) {
  /**
   * @param {string} [title]
   * @param {string} [text]
   */
  async function changed(title, text) {
    await body.reload();
    if (title) await showConfirmations(title, text);
  }

  const body = loader(h('div.page'), signal, async () => {
    const [people, swipes, groups] = await Promise.all([
      call('people/list', { person: key }), call('history', { person: key, type: 'swipe', limit: 10 }), listAll('groups/list'),
    ]);
    const person = people.items.find(one => one.person === key);
    if (!person) return [heading('Person'), h('div.card', empty('people', 'There is no such person', 'They may have been removed.'))];
    return [
      heading(personName(person), statusBadge(person),
        button('Edit', () => edit(person, changed), { symbol: 'edit' }),
        button(person.enabled ? 'Disable' : 'Enable', () => toggle(person, changed), { symbol: 'power', key: 'toggle' })),
      !person.enabled && notice('bad', null, 'None of their tags opens a door until you enable them.'),
      h('div.columns', { key: 'columns' },
        h('div.column', tagsCard(person, changed), swipesCard(person, swipes.items)),
        h('div.column', accessCard(person, groups),
          h('div.buttons', button('Remove this person', () => remove(person), { symbol: 'trash', kind: 'risky' })))),
    ];
  });
  on('event', signal, event => event.type === 'swipe' && event.person === key && body.reload());
  return h('div.page', backLink('People', link('people')), body);
}

/**
 * @param {Person} person
 * @param {Group[]} groups
 */
function accessCard(person, groups) {
  const grants = [{ readers: person.readers }, ...groups.filter(({ group }) => person.groups.includes(group)).flatMap(({ access }) => access)];
  const doors = [...new Set(grants.flatMap(grant => grant.readers))].sort((a, b) => a - b).map(did => {
    const schedules = grants.filter(grant => grant.readers.includes(did)).map(grant => grant.schedule);
    const always = schedules.some(schedule => !schedule);
    if (!live.readers.get(did)?.sync) return h('li.row', tile('warn', 'alert'), lines(readerName(did), 'This reader doesn’t use the People list'));
    return h('li.row', tile('plain', always ? 'door' : 'calendar'), lines(readerName(did), always ? 'At any hour' : `During ${[...new Set(schedules)].join(', ')}`));
  });
  return card('Access', null, h('div.rows',
    doors.length ? h('ul.rows', doors) : empty('door', 'No doors', 'Edit this person to give them a group or a door.'),
    h('div.padded', facts([
      ['Groups', person.groups.join(', ') || 'None'],
      ['First day', person.from ? showDate(person.from) : 'None'],
      ['Last day', person.until ? showDate(person.until) : 'None'],
      ['Keyholder', person.priority ? 'Yes' : 'No'],
      ['Member number', person.person],
    ]))));
}

/**
 * @param {Person} person
 * @param {ReaderEvent[]} swipes
 */
function swipesCard(person, swipes) {
  return card('Last swipes', swipes.length && h('a.button.quiet', { href: link('history', { person: person.person, since: '' }) }, 'All their swipes'),
    swipes.length ? h('ul.rows', swipes.map(swipe => eventRow(swipe))) : empty('clock', 'No swipes yet'));
}

/**
 * @param {Person} person
 * @param {Changed} changed
 */
async function edit(person, changed) {
  const fields = await personFields(person);
  const before = fields.read();
  const submit = () => call('people/set', { person: person.person, ...differences(before, fields.read()) });
  if (await dialog({ title: `Edit ${personName(person)}`, action: 'Save', body: fields.node, submit })) await changed('Saved');
}

/**
 * @param {Person} person
 * @param {Changed} changed
 */
async function toggle(person, changed) {
  await call('people/set', { person: person.person, enabled: !person.enabled });
  await changed(`${personName(person)} is ${person.enabled ? 'disabled' : 'enabled'}`);
}

/** @param {Person} person */
async function remove(person) {
  const name = personName(person);
  const text = 'Their tags go too, and this can’t be undone. Their swipes stay in the history. To keep them out for a while, disable them instead.';
  if (!await confirm(`Remove ${name}?`, text, 'Remove', () => call('people/remove', { person: person.person }))) return;
  await showConfirmations(`${name} is removed`);
  location.replace(link('people'));
}
