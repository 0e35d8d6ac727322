// A part of a form that can be there any number of times.

import { h } from '../core/dom.js';
import { controls } from './fields.js';
import { button, iconButton } from './parts.js';

/**
 * build(value) returns { node, read }. The element's read() returns the value of each part.
 * @template Value
 * @param {{ noun: string, values: Value[], blank: Value, build: (value: Value) => { node: HTMLElement, read: () => Value }, framed?: boolean }} options
 */
export function repeater({ noun, values, blank, build, framed = true }) {
  /** @type {Map<HTMLElement, () => Value>} */
  const reads = new Map();
  const list = h('div.stack.tight');
  const changed = () => list.dispatchEvent(new Event('input', { bubbles: true }));

  /** @param {Value} value */
  function append(value) {
    const { node, read } = build(value);
    const part = h(framed ? 'div.well' : 'div.inline', node, iconButton(`Remove this ${noun}`, 'trash', () => {
      reads.delete(part);
      part.remove();
      add.focus();
      changed();
    }));
    reads.set(part, read);
    return list.appendChild(part);
  }

  const add = button(`Add a ${noun}`, () => {
    controls(append(blank))[0]?.focus();
    changed();
  }, { symbol: 'plus' });
  values.forEach(append);
  return Object.assign(h('div.stack.tight', list, h('div.buttons', add)), { read: () => [...reads.values()].map(read => read()) });
}
