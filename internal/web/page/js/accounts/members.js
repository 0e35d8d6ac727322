// Members: a trainer finds people by name, and puts them into a group or takes them out.

import { h } from '../core/dom.js';
import { me } from '../core/me.js';
import { setAddress } from '../core/place.js';
import { dotted, link, numberBesideName, personName } from '../core/words.js';
import { choices, input, onPause } from '../ui/fields.js';
import { icon } from '../ui/icons.js';
import { pagedList } from '../ui/loader.js';
import { button, empty, heading, lines, tile } from '../ui/parts.js';
import { saveEdit, touchesOnePerson } from '../ui/save.js';
import { showConfirmations } from '../people/confirmations.js';

/**
 * @param {Address} address
 * @param {AbortSignal} signal
 */
export function membersView(address, signal) {
  const search = input({ type: 'search', value: address.search, 'aria-label': 'Search people', placeholder: 'Name or member number' });
  const groups = choices('radio', 'Group', me.groups.map(name => [name, name]), [me.groups.find(name => name === address.group) ?? me.groups[0]]);
  const group = () => groups.chosen()[0];
  /** @type {Loader} */
  const list = pagedList(signal, {
    operation: 'people/list',
    request: () => search.value.trim() ? { search: search.value } : { group: group() },
    row: person => row(person, group(), list.reload),
    none: () => search.value.trim()
      ? empty('search', 'No one matches', 'Try a part of the name.')
      : empty('people', `No one is in ${group()}`, 'Search for someone to add them.'),
  });

  function apply() {
    setAddress(link('members', { group: group(), search: search.value }));
    list.reload();
  }

  onPause(search, apply);
  groups.onchange = apply;
  return h('div.page', heading('Members', me.groups.length === 1 ? `Who is in ${group()}` : 'Who is in your groups'),
    me.groups.length > 1 && groups, h('div.search', { role: 'search' }, icon('search'), search), h('div.card', list));
}

/**
 * @param {Person} person a trainer gets only the key, the name and their own groups
 * @param {string} group
 * @param {Action} reload
 */
function row(person, group, reload) {
  const name = personName(person);
  const member = person.groups.includes(group);

  async function toggle() {
    const request = { person: person.person, [member ? 'remove_groups' : 'add_groups']: [group] };
    let keepsDoors = false;
    /** @param {Impact} impact */
    const isPlain = impact => {
      keepsDoors = member && !impact.lost;
      return touchesOnePerson(impact);
    };
    const answer = await saveEdit('people/set', request, { isPlain });
    if (!answer) return;
    await reload();
    await showConfirmations(`${name} is ${member ? 'out of' : 'in'} ${group}`,
      keepsDoors ? 'They lose no door by this. If they have its doors in another way, a keeper can take those away.' : '', [], answer.impact);
  }

  return h('li.row.wraps', { key: person.person }, tile(member ? 'good' : 'plain', member ? 'check' : 'people'),
    lines(name, dotted(numberBesideName(person), member ? `In ${group}` : `Not in ${group}`)),
    h('div.buttons', button(member ? `Take out of ${group}` : `Add to ${group}`, toggle, { about: name, kind: member ? 'risky' : 'primary', key: 'toggle' })));
}
