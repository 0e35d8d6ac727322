// People: the gateway searches and the page shows a part, so the list's length doesn't matter.

import { h } from '../core/dom.js';
import { readerName } from '../core/live.js';
import { count, dotted, link, personLink, personName } from '../core/words.js';
import { input, onPause } from '../ui/fields.js';
import { icon } from '../ui/icons.js';
import { pagedList } from '../ui/loader.js';
import { button, downloadButton, empty, heading, lines } from '../ui/parts.js';
import { addPerson } from './add.js';
import { importFile } from './import.js';
import { statusBadge } from './status.js';

/**
 * @param {Address} parameters
 * @param {AbortSignal} signal
 */
export function peopleView(parameters, signal) {
  const search = input({ type: 'search', value: parameters.search, 'aria-label': 'Search people', placeholder: 'Name, group or tag number' });
  const list = pagedList(signal, {
    operation: 'people/list', request: () => ({ search: search.value }), row,
    none: () => search.value
      ? empty('search', 'No one matches', 'Try a part of the name, or the number printed on the tag.')
      : empty('people', 'No one here yet', 'Add a person and swipe their tag, or import a spreadsheet.'),
  });
  onPause(search, () => {
    history.replaceState(null, '', link('people', search.value ? { search: search.value } : {}));
    list.reload();
  });
  return h('div.page',
    heading('People', null, button('Import', () => importFile(list.reload), { symbol: 'upload' }), downloadButton('Export', 'tags.csv'),
      button('Add', addPerson, { symbol: 'plus', kind: 'primary', about: 'a person' })),
    h('div.search', { role: 'search' }, icon('search'), search), h('div.card', list));
}

/** @param {Person} person */
function row(person) {
  const name = personName(person);
  const initial = name.match(/[\p{L}\p{N}]/u)?.[0].toUpperCase() ?? '?';
  const doors = person.readers.length > 2 ? count(person.readers.length, 'door') : person.readers.map(readerName).join(', ');
  return h('li', { key: person.person }, h('a.row', { href: personLink(person.person) },
    h('span.tile.plain', { 'aria-hidden': 'true' }, initial),
    lines(name, dotted(count(person.tags?.length ?? 0, 'tag'), person.groups.join(', '), doors)), statusBadge(person), icon('forward')));
}
