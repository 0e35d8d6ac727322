// Labelled fields for forms.

import { h } from '../core/dom.js';
import { hint } from './parts.js';

let lastID = 0;

/** @param {Element} node */
export const controls = node => [.../** @type {NodeListOf<HTMLInputElement>} */ (node.querySelectorAll('input, select'))];

/** @param {Attributes} attributes */
export const input = attributes => h('input', { autocomplete: 'off', ...attributes });

/**
 * Makes a field for a name, which can't be spaces alone.
 * @param {Attributes} attributes
 */
export function nameInput(attributes) {
  const control = input(attributes);
  control.addEventListener('input', () => control.setCustomValidity(control.value && !control.value.trim() ? 'A name can’t be spaces alone.' : ''));
  return control;
}

/**
 * Options are pairs of value and label.
 * @param {(string | number)[][]} options
 * @param {string} [chosen]
 */
export function select(options, chosen) {
  return h('select', options.map(([value, label]) => h('option', { value, selected: value === chosen }, label)));
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {Child} [help]
 */
export function field(label, control, help) {
  control.id = `field-${++lastID}`;
  if (help) control.setAttribute('aria-describedby', `${control.id}-help`);
  return h('div.field', h('span', h('label', { for: control.id }, label)), control, help && h('p.hint', { id: `${control.id}-help` }, help));
}

/** @param {boolean} checked */
export const checkbox = checked => h('input', { type: 'checkbox', checked });
/**
 * @param {HTMLElement} control
 * @param {string} label
 * @param {string} [help]
 */
export const choice = (control, label, help) => h('label.choice', control, h('span', label, help && h('span.hint', help)));

/**
 * Makes checkboxes or radio buttons from [value, label, help]. The fieldset's chosen() returns the values that are on.
 * @template Value
 * @param {'checkbox' | 'radio'} type
 * @param {string} legend
 * @param {[value: Value, label: string, help?: string][]} options
 * @param {Value[]} chosen
 * @param {Child} [help]
 */
export function choices(type, legend, options, chosen, help) {
  const name = `choices-${++lastID}`;
  const boxes = options.map(([value]) => h('input', { type, name, checked: chosen.includes(value) }));
  const explained = options.some(option => option[2]);
  const node = h('fieldset', h('legend', legend),
    h(explained ? 'div' : 'div.pills', options.map(([, label, more], i) => choice(boxes[i], label, more))), help && hint(help));
  return Object.assign(node, { chosen: () => options.filter((_, i) => boxes[i].checked).map(([value]) => value) });
}

/**
 * Hides a part of a form, and keeps its required fields from holding the form up.
 * @param {HTMLElement} node
 * @param {unknown} shown
 */
export function reveal(node, shown) {
  node.hidden = !shown;
  for (const control of controls(node)) control.disabled = !shown;
}

/**
 * Returns the fields that differ, so that a save doesn't undo what someone else has changed meanwhile.
 * @param {Record<string, unknown>} before
 * @param {Record<string, unknown>} after
 */
export function differences(before, after) {
  return Object.fromEntries(Object.entries(after).filter(([key, value]) => JSON.stringify(value) !== JSON.stringify(before[key])));
}

/**
 * Calls back once typing has paused.
 * @param {HTMLElement} control
 * @param {Action} listener
 */
export function onPause(control, listener) {
  /** @type {number | undefined} */
  let timer;
  control.addEventListener('input', () => {
    clearTimeout(timer);
    timer = setTimeout(() => control.isConnected && listener(), 150);
  });
}
