// The serial lines: their states, and a reader whose line is in doubt.

import { h } from '../core/dom.js';
import { call } from '../core/api.js';
import { live, readerName } from '../core/live.js';
import { may } from '../core/me.js';
import { dotted, listed } from '../core/words.js';
import { confirm, dialog } from '../ui/dialog.js';
import { choices, field, input } from '../ui/fields.js';
import { badge, button, hint, notice } from '../ui/parts.js';
import { toast } from '../ui/toast.js';
import { isRedBee } from './kinds.js';

const maxID = 254;

/** @type {Record<string, string>} */
const modes = { bpan: 'A network of readers', direct: 'One reader', auto: 'Not known yet' };

export const hasLines = () => live.bridge.lines.length > 0;
const hasSeveralLines = () => live.bridge.lines.length > 1;

/**
 * A RedBee on a line that is down, or on none, is silent for a reason that has its own problem.
 * @param {Reader} reader
 */
export const isOnOpenLine = reader => !isRedBee(reader) || live.bridge.lines.some(line => line.link === 'up' && line.readers.includes(reader.did));

/** @param {Reader} reader */
export const portOf = reader => (hasSeveralLines() || !isRedBee(reader)) && (reader.port ? `on ${reader.port}` : 'its line is not known');

/** @returns {[string, Child][]} */
export function lineFacts() {
  const first = live.bridge;
  if (!hasLines()) return [];
  if (!hasSeveralLines()) return [['Serial port', `${first.port}, at ${first.baud} baud`], ['Serial link', linkBadge(first)], ['Mode', modes[first.mode]]];
  return live.bridge.lines.map((line, i) => [`Line ${i + 1}`, [
    h('p', h('code', line.port), ' ', linkBadge(line)),
    hint(dotted(`${line.baud} baud`, modes[line.mode], line.readers.length ? listed(line.readers.map(readerName)) : 'none found')),
  ]]);
}

/** @param {Line} line */
function linkBadge({ link }) {
  if (live.lost) return badge('plain', 'Not known');
  return link === 'up' ? badge('good', 'Connected') : badge('bad', 'Not connected');
}

/**
 * Returns a notice with buttons for a problem about a reader's line, and nothing for any other.
 * @param {Problem} problem
 */
export function placingNotice({ code, did = 0, port = '' }) {
  if (code === 'stranger') return strangerNotice(did, port);
  return code === 'unplaced' && notice('bad', `The gateway can’t tell yet which line ${readerName(did)} is on`,
    'The serial ports have changed. It doesn’t work that door until it has searched them all, or an admin says which.',
    may('admin') && button('Say which…', () => chooseLine(did), { about: readerName(did) }));
}

/**
 * @param {number} did
 * @param {string} port
 */
function strangerNotice(did, port) {
  const [name, owner] = [readerName(did), live.readers.get(did)];
  const mayHaveMoved = !owner || isRedBee(owner);
  return notice('warn', `A reader on ${port} has the id of ${name}`,
    `The id ${did} belongs to ${owner?.port}, so the gateway leaves this reader alone${
      mayHaveMoved ? ' until an admin says what it is.' : '. If it is the one that was replaced, cut its power.'}`,
    may('admin') && h('div.buttons',
      button('It is a new reader…', () => renumber(did, port), { about: port }),
      mayHaveMoved && button(`It is ${name}…`, () => confirmMove(did, port), { about: port })));
}

/**
 * @param {number} did
 * @param {string} port
 */
async function renumber(did, port) {
  let free = 2; // the next new reader will have 1 too
  while (live.readers.has(free)) free++;
  const to = input({ type: 'number', min: 1, max: maxID, required: true, value: free });
  const done = await dialog({
    title: 'Give the new reader an id', action: 'Renumber', trivial: true,
    body: field('New id', to, `It then shows up as a new reader. ${readerName(did)} keeps the id ${did}.`),
    submit: async () => { await call('readers/renumber', { did, port, to: Number(to.value) }); },
  });
  if (done) toast(`The new reader has the id ${to.value}.`);
}

/**
 * @param {number} did
 * @param {string} port
 */
const confirmMove = (did, port) => confirm(`Has ${readerName(did)} moved to ${port}?`,
  'The reader there gets this door’s set-up, tags and unlocks. Confirm only if it is the one at this door.',
  'Confirm the move', () => call('readers/move', { did, port }));

/** @param {number} did */
function chooseLine(did) {
  const ports = choices('radio', 'Its line', live.bridge.lines.map(line => [line.port, line.port, line.link === 'up' ? 'Connected' : 'Not connected']), []);
  return dialog({
    title: `Which line is ${readerName(did)} on?`, action: 'Confirm', trivial: true,
    body: [ports, hint(`The reader with the id ${did} on that line gets this door’s set-up, tags and unlocks.`)],
    submit: async () => {
      const [port] = ports.chosen();
      if (!port) throw new Error('Choose a line.');
      await call('readers/move', { did, port });
    },
  });
}
