// A part of a form that can be there any number of times.

import { h } from '../core/dom.js';
import { button, iconButton } from './parts.js';

/** build(value) returns { node, read }. The element's read() returns the value of each part. */
export function repeater({ noun, values, blank, build, framed = true }) {
  const reads = new Map();
  const list = h('div.stack.tight');
  const changed = () => list.dispatchEvent(new Event('input', { bubbles: true }));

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
    append(blank).querySelector('input, select').focus();
    changed();
  }, { symbol: 'plus' });
  values.forEach(append);
  return Object.assign(h('div.stack.tight', list, h('div.buttons', add)), { read: () => [...reads.values()].map(read => read()) });
}
