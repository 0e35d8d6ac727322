// One control for every door, and each door's answer.

import { h, patch } from '../core/dom.js';
import { call, refusalText } from '../core/api.js';
import { live, readers, watch } from '../core/live.js';
import { count, dotted, listed } from '../core/words.js';
import { dialog } from '../ui/dialog.js';
import { choices, field, reveal, select } from '../ui/fields.js';
import { button, hint, lines, notice, tile } from '../ui/parts.js';
import { hasRole } from './roles.js';

const mostNamed = 5;

/** @type {Record<string, string>} */
const outcomes = { lockdown: 'In lockdown', lock: 'Locked, and not in lockdown', unlock: 'Unlocked' };

/**
 * No command locks a door that has only an opener.
 * @param {string} verb
 * @param {number} did
 */
function outcome(verb, did) {
  const { settings, door } = live.readers.get(did) ?? {};
  const words = verb === 'lock' && !hasRole(settings?.pins ?? {}, 'strike') ? 'Not in lockdown' : outcomes[verb];
  return dotted(words, door?.open && 'The door stands open');
}

/**
 * The gateway sums up its doors only if it has two or more, and only then is there a button.
 * @param {AbortSignal} signal
 */
export function allDoorsButton(signal) {
  const node = h('span');
  watch(signal, () => {
    node.hidden = !live.bridge.lockdown;
    patch(node, !node.hidden && button('All doors…', ask, { symbol: 'shield', disabled: live.lost }));
  });
  return node;
}

/** Names the doors that have confirmed their lockdown. Each of the others has a notice of its own. */
export function lockdownNotice() {
  const held = readers().filter(({ online, door }) => online && door?.lockdown_confirmed).map(reader => reader.name);
  const named = held.length > mostNamed ? count(held.length, 'door') : listed(held);
  return held.length && notice('warn', `${named} ${held.length > 1 ? 'are' : 'is'} in lockdown`, `No tag opens ${held.length > 1 ? 'them' : 'it'} until you end the lockdown.`);
}

async function ask() {
  const what = choices('radio', 'What to do', [
    ['lockdown', 'Lockdown', 'Every lock locks, and no tag opens a door. A gate stays where it is. Exit buttons still work.'],
    ['lock', 'End lockdown and lock', 'Tags open the doors again. A door that is held unlocked locks.'],
    ['unlock', 'Unlock', 'Anyone can walk in. A door in lockdown stays locked.'],
  ], ['lockdown']);
  const length = select([['15m', '15 minutes'], ['1h', '1 hour'], ['4h', '4 hours'], ['8h', '8 hours'], ['', 'Until I lock them']]);
  const lengthField = field('For how long', length);
  const follow = () => reveal(lengthField, what.chosen()[0] === 'unlock');
  what.addEventListener('change', follow);
  follow();
  await dialog({
    title: 'All doors', action: 'Send to all doors', danger: true, trivial: true,
    body: [what, lengthField, hint('Machines are left alone. This is no fire release.')],
    submit: async () => {
      const [verb] = what.chosen();
      const doors = await send(verb === 'unlock' ? `unlock ${length.value}` : verb);
      showAnswers(verb, doors); // also if this dialog was closed meanwhile, since the command has gone out
    },
  });
}

/**
 * @param {string} cmd
 * @returns {Promise<DoorOutcome[]>}
 */
async function send(cmd) {
  try {
    return await call('doors/command', { cmd });
  } catch (error) {
    if (error.result?.length) return error.result; // one door's failure fails the call
    throw error;
  }
}

/**
 * @param {string} verb
 * @param {DoorOutcome[]} doors
 */
function showAnswers(verb, doors) {
  const refused = doors.filter(door => door.error === 'forbidden');
  const silent = doors.filter(door => !door.ok && !refused.includes(door));
  /** @param {DoorOutcome[]} some */
  const share = some => `${some.length} of ${count(doors.length, 'door')}`;
  /** @param {DoorOutcome} door */
  const row = door => h('li.row', { key: door.did }, door.ok ? [tile('good', 'check'), lines(door.name, outcome(verb, door.did))]
    : refused.includes(door) ? [tile('warn', 'block'), lines(door.name, `Refused. ${refusalText(door)}`)]
      : [tile('bad', 'alert'), lines(door.name, `Not confirmed. ${refusalText(door)}`)]);
  const body = [
    silent.length && notice('bad', `${share(silent)} did not confirm`, 'Go and look.'),
    refused.length && notice('warn', `${share(refused)} refused`, 'Nothing has changed there.'),
    doors.every(door => door.ok) && notice('good', doors.length === 1 ? 'The door has confirmed' : `All ${doors.length} doors have confirmed`, null),
    h('ul.rows', [...silent, ...refused, ...doors.filter(door => door.ok)].map(row)),
  ];
  return dialog({ title: 'The doors’ answers', dismiss: 'Close', trivial: true, body });
}
