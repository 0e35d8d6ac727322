// An event, in the gateway's words.

import { h } from '../core/dom.js';
import { may, readsPeople } from '../core/me.js';
import { dayUnlessToday, showClock, wall } from '../core/time.js';
import { dotted, link, ownerName, personLink, tagNumber } from '../core/words.js';
import { button, lines, tile } from '../ui/parts.js';
import { addSwipedTag } from '../people/add.js';
import { nameTag } from '../people/name-tag.js';

/** @type {Record<string, string>} */
const symbols = {
  unlocked: 'unlock', locked: 'lock', opened: 'door', closed: 'door', started: 'play', ended: 'power',
  alarm: 'alert', lift: 'tag', save: 'plus', delete: 'trash', pin: 'sliders', rf: 'waves', lockdown: 'lock', status: 'waves', boot: 'power',
};
/** @type {Record<Tone, string>} */
const swipeSymbols = { good: 'check', bad: 'close', warn: 'alert', plain: 'tag' };

/** @param {ReaderEvent} event */
const symbolOf = ({ type, action, sentence }) => type === 'swipe' ? swipeSymbols[sentence.level] : symbols[action ?? type] ?? 'info';

/** @param {string} person */
const linkTo = person => readsPeople() ? personLink(person) : link('history', { person, since: '' });

/** @param {ReaderEvent} event */
const who = event => event.person ? ownerName(event) : tagNumber(event) && `Tag ${tagNumber(event)}`;

/** @param {ReaderEvent} event */
export const eventSentence = event => dotted(who(event), event.reader_name, event.sentence.text);

/**
 * @param {ReaderEvent} event
 * @param {(tag: Tag) => void} [onNamed]
 */
function ownerButton(event, onNamed) {
  const about = tagNumber(event);
  if (!event.sentence.scan) return button('Add this tag', () => addSwipedTag(event), { symbol: 'plus', about });
  return button('Name this tag', async () => {
    const tag = await nameTag(event);
    if (tag) onNamed?.(tag);
  }, { symbol: 'tag', about });
}

/**
 * With `addable`, a swipe of a tag that has no owner and is not blocked gets a button to give it one, or just a name
 * where the reader opens nothing.
 * @param {ReaderEvent} event
 * @param {boolean} [addable]
 * @param {(tag: Tag) => void} [onNamed]
 */
export function eventRow(event, addable = true, onNamed) {
  const { level, text: what } = event.sentence;
  const href = event.person ? linkTo(event.person) : tagNumber(event) && link('history', { search: tagNumber(event), since: '' });
  const subject = href && h('a', { href }, who(event));
  const text = subject ? lines(subject, dotted(event.reader_name, what)) : lines(event.reader_name, what);
  const at = wall(event.time);
  return h('li.row.event', { key: event.id }, tile(level, symbolOf(event)),
    h('div.text', h('div', [...text.childNodes]),
      addable && may('people') && event.type === 'swipe' && !event.person && tagNumber(event) && event.reason !== 'blocked' && event.near_match !== 'twins' &&
        ownerButton(event, onNamed)),
    h('time.hint', { datetime: event.time }, h('span', dayUnlessToday(at)), showClock(at)));
}
