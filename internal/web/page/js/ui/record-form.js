// The fields of a record that someone else may change while they are open.

import { h, fill } from '../core/dom.js';
import { merge, same } from '../core/merge.js';
import { differences } from './fields.js';

/**
 * Values are the record as the fields hold it. build(values) makes the fields, load() fetches the values that are
 * stored, and words(values) describes each under its label.
 * @template {Record<string, any>} Values
 * @param {Values} start
 * @param {RecordFormOptions<Values>} options
 */
export function recordForm(start, { build, load, words }) {
  let stored = start;
  let fields = build(start);
  const node = h('div', fields.node);

  /**
   * Takes in newly stored values, and keeps what was typed since the fields held `base`.
   * @param {Values} values
   * @param {Values} [base]
   */
  function follow(values, base = stored) {
    const merged = merge(base, fields.read(), values);
    stored = values;
    if (!same(merged, fields.read())) {
      fields = build(merged);
      fill(node, fields.node);
    }
    node.dispatchEvent(new Event('input', { bubbles: true }));
  }

  /** Throws if the record was changed elsewhere, once the fields show that change beside the keeper's own. */
  async function check() {
    const values = await load();
    if (same(values, stored)) return;
    const [was, now] = [words(stored), words(values)];
    const changes = Object.keys(now).filter(label => was[label] !== now[label]).map(label => `${label}: ${was[label] || 'none'} → ${now[label] || 'none'}.`);
    follow(values);
    throw new Error(['Not saved: this was changed elsewhere.', ...changes, 'The form now has that change and yours. Check it, and save again.'].join('\n'));
  }

  return { node, follow, check, read: () => fields.read(), stored: () => stored, changes: () => differences(stored, fields.read()) };
}
