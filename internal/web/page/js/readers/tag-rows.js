// Rows for the tags on a reader's list.

import { h } from '../core/dom.js';
import { dotted, ownerName, personLink, tagNumber } from '../core/words.js';
import { badge, lines } from '../ui/parts.js';

/**
 * @param {Tag} tag
 * @param {Child} [extra]
 */
export function tagRow(tag, extra) {
  const owner = tag.person && h('a', { href: personLink(tag.person) }, ownerName(tag));
  return h('li.row', { key: tag.credential }, owner ? lines(owner, dotted(tag.label, tagNumber(tag))) : lines(dotted(tag.person_name, `Tag ${tagNumber(tag)}`)), extra);
}

/** @param {ListDiff} diff */
export function changeRows(diff) {
  return [
    ...diff.add.map(tag => tagRow(tag, badge('warn', 'To be stored'))),
    ...diff.remove.map(tag => tagRow(tag, badge('bad', 'To be removed'))),
    ...diff.adopt.map(tag => tagRow(tag, badge('warn', 'To be let in here'))),
  ];
}
