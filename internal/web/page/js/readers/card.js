// A reader's card: how its door is, and the buttons that work it.

import { h } from '../core/dom.js';
import { command } from '../core/api.js';
import { live } from '../core/live.js';
import { may } from '../core/me.js';
import { count, dotted, number, readerLink } from '../core/words.js';
import { confirm, dialog } from '../ui/dialog.js';
import { choices } from '../ui/fields.js';
import { icon } from '../ui/icons.js';
import { badge, button, facts, hint, lines, notice, tile, whileBusy } from '../ui/parts.js';
import { toast } from '../ui/toast.js';
import { machineBrief, machineCard } from '../machines/card.js';
import { hasList, linkFact, pinName } from './kinds.js';
import { orderLockdown } from './lockdown.js';
import { hasRole, roles } from './roles.js';

/**
 * @param {Reader} reader
 * @param {{ linked: boolean }} options
 */
export function readerCard(reader, { linked }) {
  if (reader.machine) return machineCard(reader, { linked, pins: pins(reader) });
  const [tone, symbol, state, detail] = doorState(reader);
  return h('section.card.padded.reader', { key: reader.did, 'aria-label': reader.name },
    h('header', h('h2', linked ? h('a', { href: readerLink(reader.did) }, reader.name, icon('forward')) : 'Now'), presence(reader)),
    h('div.row', tile(`${tone}.large`, symbol), lines(state, detail)),
    facts([
      linkFact(reader),
      ...storedFact(reader),
      ...withoutGateway(reader),
    ]),
    !live.lost && reader.sync?.warning && notice('warn', null, reader.sync.warning),
    !live.lost && reader.sync?.in_sync === false && h('p.brief', badge('warn', 'Tag changes waiting')),
    pins(reader),
    h('div.door-buttons', doorButtons(reader, linked)));
}

/**
 * A reader in two lines, for a board that shows many at once.
 * @param {Reader} reader
 * @param {boolean} alarmed it has an alarm that no one has dismissed
 */
export function readerTile(reader, alarmed) {
  const [tone, symbol, words] = reader.machine ? machineBrief(reader) : doorBrief(reader);
  return h('li', { key: reader.did }, h(`a.${alarmed ? 'bad' : tone}`, { href: readerLink(reader.did) },
    icon(alarmed ? 'alert' : symbol), lines(reader.name, alarmed ? `Alarm · ${words}` : words)));
}

/**
 * @param {Reader} reader
 * @returns {[Tone, string, string]}
 */
function doorBrief(reader) {
  const [tone, symbol, state, detail] = doorState(reader);
  const waiting = !live.lost && reader.online && reader.sync?.in_sync === false;
  const unusual = needsAttention(reader) && detail;
  return [waiting && tone !== 'bad' ? 'warn' : tone, symbol, dotted(state, unusual, waiting && 'Tag changes waiting')];
}

/** @param {Reader} reader */
function presence({ online, unanswered }) {
  if (live.lost) return badge('plain', 'Not known');
  if (unanswered) return badge('warn', 'Not answering');
  return online ? badge('good', 'Online') : badge('bad', 'Offline');
}

/** @param {Reader} reader */
const needsAttention = ({ summary }) => !live.lost && ['warn', 'bad'].includes(summary.level);

/**
 * Plain silence, a confirmed lockdown and alarms have notices of their own.
 * @param {Reader} reader
 */
function saidElsewhere({ online, door }) {
  if (!online) return !door?.lockdown && !door?.held;
  if (door?.lockdown) return door.lockdown_confirmed && !door.open;
  return Boolean(door?.alarms.length);
}

/**
 * Says on the overview that a door is not as usual.
 * @param {Reader} reader
 */
export function unusualNotice(reader) {
  const { name, door, summary } = reader;
  return needsAttention(reader) && !saidElsewhere(reader) && notice(door?.lockdown_confirmed ? 'warn' : summary.level, `${name}: ${summary.state}`, summary.detail);
}

/**
 * The words are the gateway's, which knows what the reader has confirmed.
 * @param {Reader} reader
 * @returns {[Tone, string, string, string]}
 */
function doorState(reader) {
  const { level, state, detail } = reader.summary;
  return live.lost ? ['plain', 'info', 'Not known', 'No connection to the gateway'] : [level, symbolOf(reader), state, detail];
}

/** @param {Reader} reader */
function symbolOf({ online, door }) {
  if (!online) return 'power';
  if (!door) return 'waves';
  if (door.alarms.length) return 'alert';
  if (door.lockdown) return 'shield';
  if (door.locked === null) return 'door';
  return door.locked ? 'lock' : 'unlock';
}

/** @type {(reader: Reader) => [string, string][]} */
const storedFact = reader => hasList(reader) ? [['On the reader', storedTags(reader)]] : [];

/** @param {Reader} reader */
function storedTags({ tag_count: stored, sync }) {
  if (live.lost) return 'Not known';
  const state = sync ? (sync.in_sync ? 'up to date' : 'changes waiting') : 'its own list';
  return stored === null ? 'Not read yet' : `${count(stored, 'tag')}, ${state}`;
}

/**
 * @param {Reader} reader
 * @returns {[string, string][]}
 */
function withoutGateway({ sync }) {
  if (live.lost || !sync?.people) return [];
  return [['If the gateway is down', `${number(sync.offline_people)} of ${count(sync.people, 'person', 'people')} can get in`]];
}

/** @param {Reader} reader */
function pins(reader) {
  const used = Object.entries(reader.settings.pins).filter(([, pin]) => pin.role !== 'unused');
  return used.length && h('div.pins', used.map(([n, pin]) => {
    const level = live.lost ? null : reader.pins[n];
    const activeLevel = Number(pin.active === 'high');
    const on = level === activeLevel;
    const { short } = roles[pin.role];
    const state = `${pinName(reader, n)} is ${level === null ? 'not known' : ['idle', 'active'][Number(on)]}`;
    const look = on ? 'pin.on' : 'pin';
    const cmd = { output: `sio ${n}:${on ? 1 - activeLevel : activeLevel}`, button: `pulse ${n}` }[pin.role];
    if (!cmd || !may('admin')) return h(`span.${look}`, { title: state }, pin.name || short, h('span.unseen', `: ${state}`));
    /** @param {Click} event */
    const onclick = event => whileBusy(event.currentTarget, () => command(reader.did, cmd));
    return h(`button.${look}`, { type: 'button', key: n, 'aria-pressed': pin.role === 'output' && String(on), onclick }, pin.name || `${short} ${n}`);
  }));
}

// Each button keeps its place whatever the state, so that a change can't put another under the finger.
/**
 * @param {Reader} reader
 * @param {boolean} linked
 */
function doorButtons(reader, linked) {
  const { did, name, door, settings } = reader;
  const lockdown = Boolean(door?.lockdown);
  if (!lockdown && !hasRole(settings.pins, 'strike', 'opener')) {
    return linked && !settings.opens && may('admin') && h('a.button', { href: readerLink(did), 'aria-label': `Set up: ${name}` }, 'Set up');
  }
  if (!may('doors')) return false;
  const cannotOpen = live.lost || !reader.online || lockdown;
  /**
   * @param {string} label
   * @param {string | false} symbol
   * @param {Action} action
   * @param {boolean} disabled
   * @param {ButtonOptions} [more]
   */
  const make = (label, symbol, action, disabled, more) => button(label, action, { symbol, disabled, about: name, ...more });
  return [
    make('Open', 'door', () => open(reader), cannotOpen, { kind: 'primary' }),
    make('Unlock…', 'unlock', () => unlock(reader), cannotOpen || !hasRole(settings.pins, 'strike')),
    hasRole(settings.pins, 'opener')
      ? make('Close', 'door', () => close(reader), cannotOpen || !door?.open)
      : make('Lock', 'lock', () => lock(reader), live.lost || lockdown),
    make(lockdown ? 'End lockdown' : 'Lockdown', !lockdown && 'shield', () => (lockdown ? endLockdown : lockDown)(reader),
      live.lost, { kind: 'risky', key: 'lockdown' }),
    door?.schedule_paused && !lockdown && make('Resume schedule', false, () => resume(reader), cannotOpen),
  ];
}

/** @param {Reader} reader */
async function open({ did, name, settings }) {
  await command(did, 'open');
  if (hasRole(settings.pins, 'opener')) return toast(`Pressed the opener of ${name}.`);
  toast(live.readers.get(did)?.door?.held ? `${name} is held unlocked, and stays so.` : `Unlocked ${name} for a moment.`);
}

/** @param {Reader} reader */
async function close({ did, name }) {
  await command(did, 'garage close');
  toast(`Asked ${name} to close.`);
}

/** @param {Reader} reader */
function unlock({ did, name }) {
  const length = choices('radio', 'For how long', [
    ['unlock 15m', '15 minutes'], ['unlock 1h', '1 hour'], ['unlock 4h', '4 hours'], ['unlock 8h', '8 hours'], ['unlock', 'Until I lock it'],
  ], ['unlock 15m']);
  return dialog({
    title: `Unlock ${name}`, action: 'Unlock', trivial: true, submit: () => command(did, length.chosen()[0]),
    body: [length, hint('Anyone can walk in while it is unlocked.')],
  });
}

/** @param {Reader} reader */
async function lock({ did, name }) {
  await command(did, 'lock');
  toast(live.readers.get(did)?.door?.open ? `${name} is locked, but stands open.` : `Locked ${name}.`);
}

/** @param {Reader} reader */
const resume = ({ did, name }) => confirm(`Resume the schedule of ${name}?`,
  'The door unlocks now, and anyone can walk in until its scheduled hours end.', 'Unlock', () => command(did, 'resume'));

/** @param {Reader} reader */
function lockDown({ did, name, settings, can }) {
  const stored = can?.stored === 0 ? '' : ', so tags stored on its reader may still open it';
  const what = hasRole(settings.pins, 'opener') ? 'The door stays where it is' : 'The door locks';
  return orderLockdown(did, true,
    [`Lock down ${name}?`, `${what}, and no tag opens it until you end the lockdown. An exit button still works.`, 'Lock down'],
    ['The lockdown is not confirmed',
      `${name} has not answered${stored}. The gateway refuses every tag there, and locks it down as soon as it can.`]);
}

/** @param {Reader} reader */
const endLockdown = ({ did, name, settings }) => orderLockdown(did, false,
  [`End the lockdown of ${name}?`, `The door stays ${hasRole(settings.pins, 'strike') ? 'locked' : 'where it is'}, and tags open it again.`, 'End lockdown'],
  ['The lockdown has ended', `${name} has not answered. Tags open it again as soon as it does, unless you lock it down again.`]);
