// A machine's card: who has it on, and the buttons that switch it off. None switches it on.

import { h } from '../core/dom.js';
import { command } from '../core/api.js';
import { live } from '../core/live.js';
import { may } from '../core/me.js';
import { showMoment } from '../core/time.js';
import { dotted, link, readerLink } from '../core/words.js';
import { confirm } from '../ui/dialog.js';
import { icon } from '../ui/icons.js';
import { badge, button, facts, lines, tile } from '../ui/parts.js';
import { toast } from '../ui/toast.js';
import { showLength } from './words.js';

/**
 * @param {Reader} reader
 * @param {{ linked: boolean }} options
 */
export function machineCard(reader, { linked }) {
  const { did, name, online, settings } = reader;
  const [tone, symbol, state, detail] = machineState(reader);
  return h('section.card.padded.reader', { key: did, 'aria-label': name },
    h('header', h('h2', linked ? h('a', { href: readerLink(did) }, name, icon('forward')) : 'Now'),
      live.lost ? badge('plain', 'Not known') : badge(online ? 'good' : 'bad', online ? 'Online' : 'Offline')),
    h('div.row', tile(`${tone}.large`, symbol), lines(state, detail)),
    facts([
      ['Link quality', !live.lost && online && reader.link_quality !== null ? `${reader.link_quality}%` : 'Not known'],
      ['Longest session', showLength(settings.session_max_s)],
    ]),
    h('p', h('a', { href: link('hours', { did: String(did) }), 'aria-label': `Who has used it: ${name}` }, 'Who has used it')),
    h('div.door-buttons', may('doors') && machineButtons(reader)));
}

/**
 * A machine in two lines, for a board that shows many at once.
 * @param {Reader} reader
 */
export function machineTile(reader) {
  const [tone, symbol, state] = machineState(reader);
  return h('li', { key: reader.did }, h(`a.${tone}`, { href: readerLink(reader.did) }, icon(symbol), lines(reader.name, state)));
}

/** @param {Machine} machine */
const userOf = machine => machine.person_name || machine.person;

/**
 * @param {Reader} reader
 * @returns {[Tone, string, string, Child]}
 */
function machineState({ online, machine, rf }) {
  if (live.lost || !machine) return ['plain', 'info', 'Not known', 'No connection to the gateway'];
  const service = machine.out_of_service && 'Out of service';
  const last = machine.since && `${userOf(machine)} started it at ${showMoment(machine.since)}`;
  if (machine.alarms.includes('relock_failed')) {
    return ['bad', 'alert', 'May still be on', dotted('The switch-off is not confirmed: go and look', last, service)];
  }
  if (!online) return ['bad', 'power', 'Not known', dotted('Its reader doesn’t answer', last, service)];
  if (machine.on === null) return ['plain', 'info', 'Not known', dotted('Checking the relay', service)];
  if (machine.since && machine.until) {
    const until = machine.out_of_service ? 'Being switched off' : `Until ${showMoment(machine.until)} at most`;
    return ['warn', 'play', `In use by ${userOf(machine)}`, dotted(`Since ${showMoment(machine.since)}`, until)];
  }
  if (machine.on) return ['bad', 'alert', 'On, with no session', 'The gateway is switching it off'];
  if (service) return ['warn', 'block', service, 'Switched off, and no tag starts it'];
  return rf === false ? ['warn', 'waves', 'Antenna off', 'Switched off, and no tag is read'] : ['good', 'check', 'Free', 'Switched off'];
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
const takeOut = ({ did, name }) => confirm(`Put ${name} out of service?`,
  'It is switched off, even under someone’s hands, and no tag starts it until you put it back. Before you work on it, isolate it at the mains.',
  'Put out of service', () => command(did, 'lockdown'));

/** @param {Reader} reader */
const putBack = ({ did, name }) => confirm(`Put ${name} back in service?`,
  'It stays off until someone who may use it swipes.', 'Put back', () => command(did, 'lock'));
