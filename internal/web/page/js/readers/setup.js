// The form that sets a reader up as a door.

import { h, patch } from '../core/dom.js';
import { call, command } from '../core/api.js';
import { live, watch } from '../core/live.js';
import { checkbox, choice, choices, differences, field, input, nameInput, reveal, select } from '../ui/fields.js';
import { button, hint, whileBusy } from '../ui/parts.js';
import { toast } from '../ui/toast.js';
import { guard } from '../ui/unsaved.js';
import { hasRole, roles } from './roles.js';
import { wiring } from './wiring.js';

/** @type {[string, string, string][]} */
const deciders = [
  ['gateway', 'The People list', 'The gateway decides, and keeps the reader’s own list up to date. Tags that are on the reader now are added to People.'],
  ['reader', 'The reader alone', 'It opens for the tags stored on it. Blocking a tag under People changes nothing here.'],
  ['external', 'Your own automation', 'Home Assistant, Node-RED or a script answers each swipe.'],
];

/**
 * @param {Reader} reader
 * @param {Schedule[]} schedules
 * @param {AbortSignal} signal
 */
export function setupForm({ did, settings }, schedules, signal) {
  const name = nameInput({ value: settings.name, maxlength: 100, placeholder: `Reader ${did}` });
  const access = choices('radio', 'Who decides which tags open', deciders, [settings.access]);
  const pins = Object.entries(settings.pins).map(([n, pin]) => ({ n, ...pinFields(did, n, pin, signal) }));
  const heldOpen = input({ type: 'number', min: 0, max: 86400, value: settings.held_open_s || '', placeholder: 'No alarm' });
  const forced = checkbox(settings.forced_alarm);
  const schedule = select([['', 'Never'], ...schedules.map(one => [one.schedule, one.schedule])], settings.unlock_schedule);
  const alarms = h('div.stack.tight.ruled', field('Alarm if left open for (seconds)', heldOpen),
    choice(forced, 'Alarm if forced open', 'An inside handle sets it off too, so it suits a door with an exit button.'));
  const unlocking = field('Keep unlocked during', schedule, 'Anyone can walk in during these hours. Make schedules under Groups.');
  unlocking.classList.add('ruled');
  const [picture, unsaved, fault] = [h('div'), h('p.hint'), h('p.fault', { role: 'alert' })];
  const save = h('button.button.primary', 'Save set-up');

  const read = () => ({
    name: name.value, access: access.chosen()[0], held_open_s: Number(heldOpen.value), forced_alarm: forced.checked,
    unlock_schedule: schedule.value, pins: Object.fromEntries(pins.map(pin => [pin.n, pin.read()])),
  });
  let saved = read();
  const isChanged = () => Object.keys(differences(saved, read())).length > 0;

  function oninput() {
    const now = read();
    patch(picture, wiring(now.pins));
    reveal(alarms, hasRole(now.pins, 'contact'));
    reveal(unlocking, hasRole(now.pins, 'strike'));
    unsaved.textContent = isChanged() ? 'Not saved yet' : '';
  }

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    whileBusy(save, async () => {
      const now = read();
      fault.textContent = '';
      await call('readers/set', { did, ...differences(saved, now), pins: differences(saved.pins, now.pins) });
      saved = now;
      oninput();
      toast('Saved the set-up.');
    }, error => { fault.textContent = error.message; });
  }

  oninput();
  const form = h('form', { oninput, onsubmit },
    h('div.padded.stack', field('Name', name), access, h('h3', 'What is wired to it'), picture, pins.map(pin => pin.node), alarms, unlocking, fault),
    h('div.card-foot', unsaved, save));
  guard(form, () => live.readers.has(did) && isChanged());
  return form;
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
  const [idle, on] = roles[role].states ?? ['off', 'on'];
  return h(level === active ? 'p.pin.on' : 'p.pin', `OUT${n} is ${level}, which means ${level === active ? on : idle}`);
}
