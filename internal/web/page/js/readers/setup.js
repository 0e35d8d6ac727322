// The form that sets a reader up as a door.

import { h, patch } from '../core/dom.js';
import { command, listAll } from '../core/api.js';
import { live, on, watch } from '../core/live.js';
import { same } from '../core/merge.js';
import { dotted } from '../core/words.js';
import { checkbox, choice, choices, differences, field, input, nameInput, reveal, select } from '../ui/fields.js';
import { button, hint, whileBusy } from '../ui/parts.js';
import { recordForm } from '../ui/record-form.js';
import { saveEdit } from '../ui/save.js';
import { toast } from '../ui/toast.js';
import { guard } from '../ui/unsaved.js';
import { machineFields } from '../machines/setup.js';
import { showLength } from '../machines/words.js';
import { hasRole, roles } from './roles.js';
import { wiring } from './wiring.js';

/** @type {[ReaderSettings['access'], string, string][]} */
const deciders = [
  ['gateway', 'The People list', 'The gateway decides, and keeps the reader’s own list up to date. Tags that are on the reader now are added to People.'],
  ['reader', 'The reader alone', 'It opens for the tags stored on it. Blocking a tag under People changes nothing here.'],
  ['external', 'Your own automation', 'Home Assistant, Node-RED or a script answers each swipe.'],
];

/**
 * Returns a reader's settings as the fields hold them.
 * @param {ReaderSettings} settings
 * @returns {ReaderSettings}
 */
const valuesOf = settings => ({
  name: settings.name, access: settings.access, restricted: settings.restricted, store_dated: settings.store_dated,
  held_open_s: settings.held_open_s, forced_alarm: settings.forced_alarm, unlock_schedule: settings.unlock_schedule, session_max_s: settings.session_max_s,
  pins: Object.fromEntries(Object.entries(settings.pins).map(([n, { role, active, ms }]) => [n, { role, active, ms: roles[role].seconds ? ms : null }])),
});

/** @param {ReaderSettings} settings */
const inWords = settings => ({
  Name: settings.name, 'Who decides': deciders.find(([access]) => access === settings.access)?.[1] ?? '',
  Restricted: settings.restricted ? 'yes' : 'no', 'Stores people with a last day': settings.store_dated ? 'yes' : 'no',
  'Alarm if left open': settings.held_open_s ? `${settings.held_open_s} s` : '', 'Alarm if forced open': settings.forced_alarm ? 'yes' : 'no',
  'Unlocked during': settings.unlock_schedule, 'Longest session': showLength(settings.session_max_s),
  ...Object.fromEntries(Object.entries(settings.pins).map(([n, { role, active, ms }]) => [`OUT${n}`, dotted(roles[role].label, `active ${active}`, ms && `${ms / 1000} s`)])),
});

/**
 * @param {Reader} reader
 * @param {Schedule[]} schedules
 * @param {AbortSignal} signal
 */
export function setupForm({ did, settings }, schedules, signal) {
  async function load() {
    const reader = (await listAll('readers/list')).find(one => one.did === did);
    if (!reader) throw new Error('Not saved: this reader was forgotten elsewhere.');
    return valuesOf(reader.settings);
  }

  const fields = recordForm(valuesOf(settings), { build: values => setupFields(did, values, schedules, signal), load, words: inWords });
  const [unsaved, fault] = [h('p.hint'), h('p.fault', { role: 'alert' })];
  const save = h('button.button.primary', 'Save set-up');
  const isChanged = () => Object.keys(fields.changes()).length > 0;
  const oninput = () => { unsaved.textContent = isChanged() ? 'Not saved yet' : ''; };

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    whileBusy(save, async () => {
      const sent = fields.read();
      fault.textContent = '';
      const answer = await saveEdit('readers/set', { did, ...fields.changes(), pins: differences(fields.stored().pins, sent.pins) }, { check: fields.check });
      if (!answer) return;
      fields.follow(valuesOf(answer.result.settings), sent);
      toast('Saved the set-up.');
    }, error => { fault.textContent = error.message; });
  }

  // A form that holds no change follows the reader. One that does is left alone until it is saved.
  const isIdle = () => !isChanged() && !save.hasAttribute('aria-busy');
  on('state', signal, async () => {
    const reader = live.readers.get(did);
    if (!reader || !isIdle() || same(valuesOf(reader.settings), fields.stored())) return;
    const values = await load().catch(() => null); // the live state may be older than the last save
    if (values && isIdle()) fields.follow(values);
  });

  const form = h('form', { oninput, onsubmit }, h('div.padded.stack', fields.node, fault), h('div.card-foot', unsaved, save));
  guard(form, () => live.readers.has(did) && isChanged());
  return form;
}

/**
 * @param {number} did
 * @param {ReaderSettings} settings
 * @param {Schedule[]} schedules
 * @param {AbortSignal} signal
 */
function setupFields(did, settings, schedules, signal) {
  const name = nameInput({ value: settings.name, maxlength: 100, placeholder: `Reader ${did}` });
  const access = accessFields(settings);
  const pins = Object.entries(settings.pins).map(([n, pin]) => ({ n, ...pinFields(did, n, pin, signal) }));
  const heldOpen = input({ type: 'number', min: 0, max: 86400, value: settings.held_open_s || '', placeholder: 'No alarm' });
  const forced = checkbox(settings.forced_alarm);
  const names = [...new Set(['', ...schedules.map(one => one.schedule), settings.unlock_schedule])];
  const schedule = select(names.map(one => [one, one || 'Never']), settings.unlock_schedule);
  const alarms = h('div.stack.tight.ruled', field('Alarm if left open for (seconds)', heldOpen),
    choice(forced, 'Alarm if forced open', 'An inside handle sets it off too, so it suits a door with an exit button.'));
  const unlocking = field('Keep unlocked during', schedule, 'Anyone can walk in during these hours. Make schedules under Groups.');
  unlocking.classList.add('ruled');
  const picture = h('div');
  const machine = machineFields(settings);

  const read = () => ({
    name: name.value, ...access.read(), ...machine.read(), held_open_s: Number(heldOpen.value), forced_alarm: forced.checked,
    unlock_schedule: schedule.value, pins: Object.fromEntries(pins.map(pin => [pin.n, pin.read()])),
  });

  function oninput() {
    const now = read();
    patch(picture, wiring(now.pins));
    reveal(alarms, hasRole(now.pins, 'contact'));
    reveal(unlocking, hasRole(now.pins, 'strike'));
    machine.show(hasRole(now.pins, 'machine'));
    access.adapt(hasRole(now.pins, 'machine'));
  }

  oninput();
  const node = h('div.stack', { oninput }, field('Name', name), access.node, h('h3', 'What is wired to it'), picture, pins.map(pin => pin.node),
    machine.node, alarms, unlocking);
  return { node, read };
}

/**
 * Makes the choice of who decides, with the options that only the People list has.
 * @param {ReaderSettings} settings
 */
function accessFields(settings) {
  const access = choices('radio', 'Who decides which tags open', deciders, [settings.access]);
  const [restricted, storeDated] = [checkbox(settings.restricted), checkbox(settings.store_dated)];
  const options = h('div.ruled',
    choice(storeDated, 'Store people with a last day too', 'They get spare places, and so get in while the gateway is off, until a week before that day.'),
    (live.readers.size > 1 || settings.restricted) && choice(restricted, 'Restricted', 'A new person gets this door only if you tick it for them.'));
  const usesPeople = () => access.chosen()[0] === 'gateway';
  let isOffered = !usesPeople();
  storeDated.oninput = () => { isOffered = false; };
  access.oninput = () => {
    if (isOffered) storeDated.checked = usesPeople() || settings.store_dated;
  };
  // A machine is always restricted, and stores no tag.
  const adapt = (/** @type {boolean} */ isMachine) => reveal(options, usesPeople() && !isMachine);
  return { node: [access, options], adapt, read: () => ({ access: access.chosen()[0], restricted: restricted.checked, store_dated: storeDated.checked }) };
}

/**
 * @param {number} did
 * @param {string} n
 * @param {Pin} pin
 * @param {AbortSignal} signal
 */
function pinFields(did, n, pin, signal) {
  const role = select(Object.entries(roles).map(([value, { label }]) => [value, label]), pin.role);
  const active = select([['high', 'Pin is high'], ['low', 'Pin is low']], pin.active);
  const seconds = input({ type: 'number', min: 0.001, step: 0.001, required: true, value: Number(pin.ms) / 1000 });
  const [level, length, help] = [field('', active), field('For (seconds)', seconds), hint()];
  const now = h('div.level', { role: 'status' });
  const drawLevel = () => patch(now, role.value !== 'unused' && liveLevel(did, n, role.value, active.value));

  function adapt() {
    const chosen = roles[role.value];
    reveal(level, chosen.active);
    reveal(length, chosen.seconds);
    for (const label of level.querySelectorAll('label')) label.textContent = chosen.active ?? '';
    seconds.max = String(chosen.seconds?.[1] ?? '');
    help.textContent = chosen.help ?? '';
    help.hidden = !chosen.help;
    drawLevel();
  }

  let wired = roles[pin.role].level ? 'high' : pin.active;
  role.oninput = () => {
    seconds.value = String(roles[role.value].seconds?.[0] ?? '');
    // Only a role with a level of its own moves the level: a relay keeps the one that it is wired for.
    const { level: usual } = roles[role.value];
    active.value = usual && role.value === pin.role ? pin.active : usual ?? wired;
    adapt();
  };
  active.oninput = () => {
    if (!roles[role.value].level) wired = active.value;
    drawLevel();
  };
  watch(signal, drawLevel);
  adapt();
  return {
    node: h('div.pin-fields.ruled', { role: 'group', 'aria-label': `Pin ${n}` }, field(`OUT${n}`, role), level, length, now, help),
    read: () => ({ role: role.value, active: active.value, ms: roles[role.value].seconds ? Math.round(seconds.valueAsNumber * 1000) : null }),
  };
}

/**
 * Says what level a pin has, and what that would mean with the role and active level in the form.
 * @param {number} did
 * @param {string} n
 * @param {string} role
 * @param {string} active
 */
function liveLevel(did, n, role, active) {
  const reader = live.readers.get(did);
  if (live.lost || !reader?.online) return hint(`The level of OUT${n} is not known.`);
  if (reader.pins[n] === null) {
    // Reading a pin makes it an input, which would let go of a relay.
    const readable = !roles[role].drives && reader.settings.pins[n].role === 'unused';
    return [hint(`The level of OUT${n} is not known yet.`), readable && button('Read its level', () => command(did, `gio ${n}`), { about: `OUT${n}` })];
  }
  const level = reader.pins[n] ? 'high' : 'low';
  const [idle, busy] = roles[role].states ?? ['off', 'on'];
  return h(level === active ? 'p.pin.on' : 'p.pin', `OUT${n} is ${level}, which means ${level === active ? busy : idle}`);
}
