// Labelled fields for forms.

import { h } from '../core/dom.js';
import { hint } from './parts.js';

let lastID = 0;

export const input = attributes => h('input', { autocomplete: 'off', ...attributes });

/** Options are pairs of value and label. */
export function select(options, chosen) {
  return h('select', options.map(([value, label]) => h('option', { value, selected: value === chosen }, label)));
}

export function field(label, control, help) {
  control.id = `field-${++lastID}`;
  if (help) control.setAttribute('aria-describedby', `${control.id}-help`);
  return h('div.field', h('span', h('label', { for: control.id }, label)), control, help && h('p.hint', { id: `${control.id}-help` }, help));
}

export const checkbox = checked => h('input', { type: 'checkbox', checked });
export const choice = (control, label, help) => h('label.choice', control, h('span', label, help && h('span.hint', help)));

/** Makes checkboxes or radio buttons from [value, label, help]. The fieldset's chosen() returns the values that are on. */
export function choices(type, legend, options, chosen, help) {
  const name = `choices-${++lastID}`;
  const boxes = options.map(([value]) => h('input', { type, name, checked: chosen.includes(value) }));
  const explained = options.some(option => option[2]);
  const node = h('fieldset', h('legend', legend),
    h(explained ? 'div' : 'div.pills', options.map(([, label, more], i) => choice(boxes[i], label, more))), help && hint(help));
  return Object.assign(node, { chosen: () => options.filter((_, i) => boxes[i].checked).map(([value]) => value) });
}

/** Hides a part of a form, and keeps its required fields from holding the form up. */
export function reveal(node, shown) {
  node.hidden = !shown;
  for (const control of node.querySelectorAll('input, select')) control.disabled = !shown;
}

/** Returns the fields that differ, so that a save doesn't undo what someone else has changed meanwhile. */
export function differences(before, after) {
  return Object.fromEntries(Object.entries(after).filter(([key, value]) => JSON.stringify(value) !== JSON.stringify(before[key])));
}

/** Calls back once typing has paused. */
export function onPause(control, listener) {
  let timer;
  control.addEventListener('input', () => {
    clearTimeout(timer);
    timer = setTimeout(() => control.isConnected && listener(), 150);
  });
}
