// Shows who gains and who loses which door by a change.

import { h } from '../core/dom.js';
import { readerName } from '../core/live.js';
import { count, number } from '../core/words.js';
import { hint, notice } from './parts.js';

// So many people are listed unasked.
const mostOpen = 5;

/** @param {Impact} impact */
export function impactView(impact) {
  const { gained, lost, unlocks, replaced = 0 } = impact;
  const items = impact.items.filter(item => !item.tag_only);
  const ofTags = impact.items.filter(item => item.tag_only);
  /** @type {(n: number, verb: string) => string} */
  const who = (n, verb) => `${count(n, 'person', 'people')} ${verb}${n === 1 ? 's' : ''} a door or hours`;
  return h('div.stack.impact',
    impact.undone && notice('warn', 'This may not last', impact.undone),
    unlocks.length > 0 && notice('bad', `${unlocks.map(readerName).join(', ')} will stand unlocked at new times`, 'Anyone can walk in then.'),
    gained > 0 && part('warn', who(gained, 'gain'), gained, items.filter(item => item.change === 'gained')),
    lost > 0 && part('bad', who(lost, 'lose'), lost, items.filter(item => item.change === 'lost')),
    !gained && !lost && !unlocks.length && hint('No one gains or loses a door that the gateway decides.'),
    replaced > 0 && notice('warn', `${count(replaced, 'person needs', 'people need')} a new tag`, 'None of the tags that they have now will work.'),
    ofTags.length > 0 && part('plain', 'Single tags change, of people who have the door anyway', new Set(ofTags.map(item => item.person)).size, ofTags));
}

/**
 * @param {Tone} tone
 * @param {string} title
 * @param {number} total people, of whom the items may name only some
 * @param {ImpactItem[]} items
 */
function part(tone, title, total, items) {
  const people = [...new Set(items.map(item => item.person))].map(key => items.filter(item => item.person === key));
  const rows = people.map(doors => h('li', h('strong', doors[0].name),
    doors.map(({ did, was, now, tag_only: ofTag }) => h('p', `${readerName(did)}${ofTag ? ', one tag' : ''}: ${was} → ${now}`))));
  return h(`details.${tone}`, { open: total <= mostOpen }, h('summary', title),
    h('ul', rows), total > people.length && h('p', people.length ? `And ${number(total - people.length)} more.` : 'You may not see their names.'));
}
