// Finds one person among any number, by typing.

import { h, fill } from '../core/dom.js';
import { call } from '../core/api.js';
import { personName } from '../core/words.js';
import { field, input, onPause } from '../ui/fields.js';
import { hint } from '../ui/parts.js';
import { announce } from '../ui/toast.js';

/**
 * The element's chosen() returns the person's key, or nothing.
 * @param {string} label
 * @param {{ chosen?: string, placeholder: string, onpick?: Action }} options
 */
export function personPicker(label, { chosen = '', placeholder, onpick = () => {} }) {
  const text = input({ type: 'search', value: chosen, placeholder });
  const matches = h('ul');

  /** @param {Person} person */
  function pick(person) {
    chosen = person.person;
    text.value = personName(person);
    text.focus();
    fill(matches);
    onpick();
  }

  /** @param {string} search */
  async function suggest(search) {
    const { items, total } = await call('people/list', { search, limit: 6 });
    announce(`${total} found`);
    if (!total) return h('li', hint('No one matches'));
    return items.map(person => h('li', h('button', { type: 'button', onclick: () => pick(person) }, personName(person), ' ', h('span.hint', person.person))));
  }

  text.oninput = () => {
    if (!chosen) return;
    chosen = '';
    onpick();
  };
  onPause(text, async () => {
    const search = text.value;
    const found = search.trim() && await suggest(search).catch(error => h('li', hint(error.message)));
    if (search === text.value && !chosen) fill(matches, found);
  });
  if (chosen) {
    call('people/list', { person: chosen }).then(({ items: [person] }) => {
      if (person?.person === chosen) text.value = personName(person);
    }, () => {}); // the key stays in place of the name
  }
  return Object.assign(h('div.picker', field(label, text), matches), { chosen: () => chosen });
}
