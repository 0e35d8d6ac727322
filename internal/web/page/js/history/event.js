// An event, in words.

import { h } from '../core/dom.js';
import { live } from '../core/live.js';
import { may, readsPeople } from '../core/me.js';
import { dayUnlessToday, showClock, showDate, wall } from '../core/time.js';
import { callerName, dotted, link, ownerName, personLink, tagNumber } from '../core/words.js';
import { button, lines, tile } from '../ui/parts.js';
import { describeAtMachine } from '../machines/words.js';
import { addSwipedTag } from '../people/add.js';

/** @type {Record<string, string>} */
const reasons = {
  unknown: 'this tag is not known',
  blocked: 'this tag is blocked',
  banned: 'this person is banned',
  disabled: 'this person is disabled',
  not_yet: 'their first day has not come',
  expired: 'their last day has passed',
  schedule: 'outside their hours',
  other_reader: 'this is not one of their doors',
  lockdown: 'the door is in lockdown',
  clock: 'the gateway’s clock is wrong',
};

/** @type {Record<string, string>} */
const causes = {
  tag: 'by a tag', command: 'by a command', exit: 'by the exit button', schedule: 'by its schedule', timer: 'as its time was up',
  lockdown: 'by a lockdown', restart: 'after a restart', settings: 'as its set-up changed', duplicate_id: 'as two readers have its id',
};

/** @type {Record<string, string[]>} */
const doorActions = { unlocked: ['Unlocked', 'unlock'], locked: ['Locked', 'lock'], opened: ['Opened', 'door'], closed: ['Closed', 'door'] };

/** @type {Record<string, string>} */
const nearMatches = { bits_reversed: 'in reversed bits', bytes_reversed: 'in reversed bytes', wiegand: 'in Wiegand form' };

/** @type {Record<string, string>} */
const alarms = {
  forced: 'the door was forced open',
  held_open: 'the door was left open',
  relock_failed: 'the door may not have locked again',
  duplicate_id: 'two readers have the same id',
  stale_tag: 'the reader still holds a tag that may not open it',
};

/**
 * Names who sent the command behind an event. A household without logins has no one to name.
 * @param {ReaderEvent} event
 */
const sender = ({ by }) => by && by !== 'local' ? ` (${callerName(by)})` : '';

/** @param {ReaderEvent} event */
function refusal({ reason = '', person, closed, near_match: near }) {
  if (near) return `this tag is not known, but one was entered with its number ${nearMatches[near]}`;
  if (reason === 'unknown' && person) return 'this tag is not on the reader’s own list';
  if (closed) return `${showDate(closed)} is a closed day`;
  if (closed === null) return 'a closed day, or outside their hours';
  return reasons[reason] ?? reason.replaceAll('_', ' ');
}

/**
 * Returns [tone, icon, what happened].
 * @param {ReaderEvent} event
 * @returns {[Tone, string, string]}
 */
function describe(event) {
  const { action = '', cause = '', alarm = '' } = event;
  const atMachine = describeAtMachine(event, Boolean(live.readers.get(event.did ?? 0)?.machine));
  if (atMachine) return atMachine;
  switch (event.type) {
    case 'swipe':
      if (event.granted === null) return ['plain', 'waves', 'Left to your automation'];
      if (event.granted) return ['good', 'check', 'Let in'];
      // A reader opens for a tag that it stores before the gateway hears of the swipe.
      if (event.stored) return ['bad', 'alert', `Not allowed (${refusal(event)}), but the reader stores this tag and may have opened`];
      return ['bad', 'close', `Refused: ${refusal(event)}`];
    case 'door': {
      const [done, symbol] = doorActions[action];
      if (event.held && action === 'opened') return ['plain', symbol, 'Opened while it stood unlocked'];
      return ['plain', symbol, `${done} ${causes[cause] ?? ''}`.trim() + sender(event)];
    }
    case 'alarm': return ['warn', 'alert', `Alarm: ${alarms[alarm] ?? alarm}`];
    case 'lift': return ['plain', 'tag', 'Taken off the reader'];
    case 'save': return ['plain', 'plus', event.ok ? 'Stored at the reader' : 'Not stored: the reader is full'];
    case 'delete': return ['plain', 'trash', event.ok ? 'Deleted at the reader' : 'Not deleted: it wasn’t stored'];
    case 'pin': return ['plain', 'sliders', `OUT${event.pin} went ${event.value ? 'high' : 'low'}`];
    case 'rf': return ['plain', 'waves', `Antenna turned ${event.on ? 'on' : 'off'}`];
    case 'lockdown': return ['plain', 'lock', (event.on ? 'Lockdown ordered' : 'Lockdown ended') + sender(event)];
    case 'status': return event.online ? ['plain', 'waves', 'The reader is back'] : ['warn', 'alert', 'The reader fell silent'];
    case 'boot': return ['plain', 'power', 'The reader started'];
    default: return ['plain', 'info', event.type];
  }
}

/** @param {string} person */
const linkTo = person => readsPeople() ? personLink(person) : link('history', { person, since: '' });

/** @param {ReaderEvent} event */
const who = event => event.person ? ownerName(event) : tagNumber(event) && `Tag ${tagNumber(event)}`;

/** @param {ReaderEvent} event */
export const eventSentence = event => dotted(who(event), event.reader_name, describe(event)[2]);

/**
 * With `addable`, a swipe of a tag that has no owner and is not blocked gets a button to give it one.
 * @param {ReaderEvent} event
 * @param {boolean} [addable]
 */
export function eventRow(event, addable = true) {
  const [tone, symbol, what] = describe(event);
  const href = event.person ? linkTo(event.person) : tagNumber(event) && link('history', { search: tagNumber(event), since: '' });
  const subject = href && h('a', { href }, who(event));
  const text = subject ? lines(subject, dotted(event.reader_name, what)) : lines(event.reader_name, what);
  const at = wall(event.time);
  return h('li.row.event', { key: event.id }, tile(tone, symbol),
    h('div.text', h('div', [...text.childNodes]),
      addable && may('people') && event.type === 'swipe' && !event.person && tagNumber(event) && event.reason !== 'blocked' && event.near_match !== 'twins' &&
        button('Add this tag', () => addSwipedTag(event), { symbol: 'plus', about: tagNumber(event) })),
    h('time.hint', { datetime: event.time }, h('span', dayUnlessToday(at)), showClock(at)));
}
