// A machine's card: who has it on, and the buttons that switch it off. None switches it on.

import { h } from '../core/dom.js';
import { command } from '../core/api.js';
import { live } from '../core/live.js';
import { may } from '../core/me.js';
import { showMoment } from '../core/time.js';
import { link, readerLink } from '../core/words.js';
import { icon } from '../ui/icons.js';
import { badge, button, facts, hint, lines, tile } from '../ui/parts.js';
import { toast } from '../ui/toast.js';
import { orderLockdown } from '../readers/lockdown.js';
import { linkFact } from '../readers/kinds.js';
import { showLength } from './words.js';

/**
 * @param {Reader} reader
 * @param {{ linked: boolean, pins?: Child }} options
 */
export function machineCard(reader, { linked, pins }) {
  const { did, name, online, settings } = reader;
  const [tone, symbol, state, detail] = machineState(reader);
  return h('section.card.padded.reader', { key: did, 'aria-label': name },
    h('header', h('h2', linked ? h('a', { href: readerLink(did) }, name, icon('forward')) : 'Now'),
      live.lost ? badge('plain', 'Not known') : badge(online ? 'good' : 'bad', online ? 'Online' : 'Offline')),
    h('div.row', tile(`${tone}.large`, symbol), lines(state, detail)),
    sessionLine(reader),
    facts([
      linkFact(reader),
      ['Longest session', showLength(settings.session_max_s)],
    ]),
    pins,
    h('p', h('a', { href: link('hours', { did: String(did) }), 'aria-label': `Who has used it: ${name}` }, 'Who has used it')),
    h('div.door-buttons', may('doors') && machineButtons(reader)));
}

/**
 * A machine in a few words, for a board that shows many at once.
 * @param {Reader} reader
 * @returns {[Tone, string, string]}
 */
export function machineBrief(reader) {
  const [tone, symbol, state] = machineState(reader);
  const user = !live.lost && tone === 'plain' && reader.machine?.on && (reader.machine.person_name || reader.machine.person);
  return [tone, symbol, user ? `${state} by ${user}` : state];
}

/**
 * The words are the gateway's, which knows what the reader has confirmed.
 * @param {Reader} reader
 * @returns {[Tone, string, string, string]}
 */
function machineState({ machine, summary: { level, state, detail } }) {
  if (live.lost || !machine) return ['plain', 'info', 'Not known', 'No connection to the gateway'];
  if (level === 'bad') return [level, 'alert', state, detail];
  if (machine.out_of_service) return [level, 'block', state, detail];
  return [level, machine.on ? 'play' : 'power', state, detail];
}

/** @param {Reader} reader */
function sessionLine({ machine }) {
  if (live.lost || !machine?.since || !machine.until) return false;
  const since = showMoment(machine.since);
  return hint(machine.on && !machine.alarms.length
    ? `Since ${since}, until ${showMoment(machine.until)} at most` : `${machine.person_name || machine.person} started it at ${since}`);
}

// Stop is never disabled by the machine's state: it is most needed when that is in doubt.
/** @param {Reader} reader */
function machineButtons(reader) {
  const out = reader.machine?.out_of_service;
  const options = { about: reader.name, disabled: live.lost };
  return [
    button('Stop', () => stop(reader), { ...options, symbol: 'power' }),
    button(out ? 'Back in service' : 'Out of service', () => (out ? putBack : takeOut)(reader), { ...options, kind: 'risky', key: 'service' }),
  ];
}

/** @param {Reader} reader */
async function stop({ did, name }) {
  await command(did, 'stop');
  toast(`${name} is switched off.`);
}

/** @param {Reader} reader */
const takeOut = ({ did, name }) => orderLockdown(did, true,
  [`Put ${name} out of service?`,
    'It is switched off, even under someone’s hands, and no tag starts it until you put it back. Before you work on it, isolate it at the mains.', 'Put out of service'],
  ['The switch-off is not confirmed', `${name} is out of service, but has not answered, so it may still be on. Go and look.`]);

/** @param {Reader} reader */
const putBack = ({ did, name }) => orderLockdown(did, false,
  [`Put ${name} back in service?`, 'It stays off until someone who may use it swipes.', 'Put back'],
  ['It is back in service', `${name} has not answered. Tags start it again as soon as it does.`]);
