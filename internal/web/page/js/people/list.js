// People: the gateway searches and the page shows a part, so the list's length doesn't matter.

import { h } from '../core/dom.js';
import { readerName, usesPeople } from '../core/live.js';
import { may } from '../core/me.js';
import { setAddress } from '../core/place.js';
import { dayUnlessToday, wall } from '../core/time.js';
import { count, dotted, link, numberBesideName, personLink, personName, tagNumber } from '../core/words.js';
import { input, onPause, select } from '../ui/fields.js';
import { icon } from '../ui/icons.js';
import { pagedList } from '../ui/loader.js';
import { badge, button, downloadButton, empty, heading, lines, notice } from '../ui/parts.js';
import { addPerson } from './add.js';
import { fetchedCard } from './fetched.js';
import { importFile } from './import.js';
import { statusBadge, statuses } from './status.js';
import { askStillOpens, onListChange } from './unconfirmed.js';

/**
 * @param {Address} parameters
 * @param {AbortSignal} signal
 */
export function peopleView(parameters, signal) {
  const search = input({ type: 'search', value: parameters.search, 'aria-label': 'Search people', placeholder: 'Name, member number or tag' });
  const status = select(Object.entries({ '': 'Any status', ...statuses, ...may('admin') && !parameters.group && { left: 'Have left' } }), parameters.status);
  status.setAttribute('aria-label', 'Status');
  const { group } = parameters;
  const filters = () => ({ ...group && { group }, ...search.value && { search: search.value }, ...status.value && { status: status.value } });
  const request = () => status.value === 'left' ? { search: search.value, left: true } : filters();
  /** @type {StillOpens} */
  let stillOpens;
  const list = pagedList(signal, {
    operation: 'people/list', request, row: person => row(person, stillOpens),
    prepare: async () => { stillOpens = await askStillOpens(); },
    none: () => {
      if (status.value === 'left') return empty('people', search.value ? 'No one who has left matches' : 'No one has left', 'Those who were erased are in no list.');
      if (search.value) {
        return empty('search', 'No one matches', 'Try a part of the name, or the number printed on the tag.',
          may('admin') && !group && button('Search those who have left', searchLeft));
      }
      if (status.value) return empty('people', 'No one has that status');
      if (group) return empty('people', `No one is in ${group}`, 'Edit a person to put them in a group.');
      return empty('people', 'No one here yet', 'Add a person and swipe their tag, or import a spreadsheet.');
    },
  });
  onListChange(signal, list.reload);
  const apply = () => {
    setAddress(link('people', filters()));
    list.reload();
  };

  function searchLeft() {
    status.value = 'left';
    apply();
  }

  onPause(search, apply);
  status.onchange = apply;
  return h('div.page',
    heading('People', null, may('people') && button('Import', () => importFile(list.reload), { symbol: 'upload' }),
      may('export') && downloadButton('Export', 'tags.csv'),
      may('people') && button('Add', addPerson, { symbol: 'plus', kind: 'primary', about: 'a person' })),
    may('people') && fetchedCard(signal, list.reload),
    h('div.search-row', { role: 'search' }, h('div.search', icon('search'), search), status),
    group && notice('plain', null, `Only the members of ${group}`, h('a.button', { href: link('people') }, 'Show everyone')),
    h('div.card', list));
}

/**
 * @param {Person} person has no status if they have left
 * @param {StillOpens} stillOpens
 */
function row(person, stillOpens) {
  const name = personName(person);
  const initial = name.match(/[\p{L}\p{N}]/u)?.[0].toUpperCase() ?? '?';
  const dids = person.readers.filter(usesPeople);
  const doors = dids.length > 2 ? count(dids.length, 'door') : dids.map(readerName).join(', ');
  const { tags = [] } = person;
  const seen = person.last_seen && `Last seen ${dayUnlessToday(wall(person.last_seen)) || 'today'}`;
  const holds = person.status && dotted(tags.length === 1 ? `Tag ${tagNumber(tags[0])}` : count(tags.length, 'tag'), person.groups.join(', '), doors);
  return h('li', { key: person.person }, h('a.row', { href: personLink(person.person) },
    h('span.tile.plain', { 'aria-hidden': 'true' }, initial),
    h('div.text.spread',
      lines(name, dotted(numberBesideName(person), holds, seen)),
      person.status ? statusBadge(person, stillOpens) : badge('plain', 'Has left')),
    icon('forward')));
}
