// Finds one person among any number, by typing.

import { h, fill } from '../core/dom.js';
import { call } from '../core/api.js';
import { me } from '../core/me.js';
import { memberNumber, personName, tagNumber } from '../core/words.js';
import { field, input, onPause } from '../ui/fields.js';
import { hint } from '../ui/parts.js';
import { announce } from '../ui/toast.js';

/**
 * The element's chosen() returns the key of the person who was picked, and typed() the text if no one was.
 * With `free`, the text is of use by itself, so it needn't match anyone. onchange runs after a pick or a pause in typing.
 * @param {string} label
 * @param {{ chosen?: string, typed?: string, placeholder: string, free?: boolean, onchange?: Action }} options
 */
export function personPicker(label, { chosen = '', typed = '', placeholder, free = false, onchange = () => {} }) {
  const text = input({ type: 'search', value: chosen || typed, placeholder });
  const matches = h('ul');
  const mayList = me.operations.includes('people/list');

  /** @param {Person} person */
  function pick(person) {
    chosen = person.person;
    text.value = personName(person);
    text.dispatchEvent(new Event('change', { bubbles: true }));
    text.focus();
    fill(matches);
    onchange();
  }

  /** @param {string} search */
  async function suggest(search) {
    const { items, total } = await call('people/list', { search, limit: 6 });
    announce(`${total} found`);
    if (!total) return !free && h('li', hint('No one matches'));
    return items.map(person => h('li', h('button', { type: 'button', onclick: () => pick(person) },
      personName(person), ' ', h('span.hint', memberNumber(person) || tagNumber(person.tags?.[0])))));
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    const stops = [text, ...matches.querySelectorAll('button')];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const dismisses = event.key === 'Escape' || (free && event.key === 'Enter' && event.target === text);
    if (!matches.children.length || !(step || dismisses)) return;
    event.preventDefault();
    if (step) return stops[stops.findIndex(stop => stop === event.target) + step]?.focus();
    text.focus();
    fill(matches);
  }

  const node = h('div.picker', { onkeydown }, field(label, text), matches);
  // The list lies over other fields. A press on it must not take the focus, or it would go before the click.
  matches.onmousedown = event => event.preventDefault();
  node.addEventListener('focusout', ({ relatedTarget }) => {
    if (free && !(relatedTarget instanceof Node && node.contains(relatedTarget))) queueMicrotask(() => fill(matches));
  });
  text.oninput = () => { chosen = ''; };
  onPause(text, async () => {
    const search = text.value;
    onchange();
    const found = mayList && search.trim() && await suggest(search).catch(error => h('li', hint(error.message)));
    if (search === text.value && !chosen && (!free || document.activeElement === text)) fill(matches, found);
  });
  if (chosen && mayList) {
    call('people/list', { person: chosen }).then(({ items: [person] }) => {
      if (person?.person === chosen) text.value = personName(person);
    }, () => {}); // the key stays in place of the name
  }
  return Object.assign(node, { chosen: () => chosen, typed: () => chosen ? '' : text.value.trim() });
}
