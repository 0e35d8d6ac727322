// The form that sets a reader up as a door.

import { h, patch } from '../core/dom.js';
import { call } from '../core/api.js';
import { checkbox, choice, choices, differences, field, input, reveal, select } from '../ui/fields.js';
import { hint, whileBusy } from '../ui/parts.js';
import { toast } from '../ui/toast.js';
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
 */
export function setupForm({ did, settings }, schedules) {
  const name = input({ value: settings.name, maxlength: 100, placeholder: `Reader ${did}` });
  const access = choices('radio', 'Who decides which tags open', deciders, [settings.access]);
  const pins = Object.entries(settings.pins).map(([n, pin]) => ({ n, ...pinFields(n, pin) }));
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

  function oninput() {
    const now = read();
    patch(picture, wiring(now.pins));
    reveal(alarms, hasRole(now.pins, 'contact'));
    reveal(unlocking, hasRole(now.pins, 'strike'));
    unsaved.textContent = Object.keys(differences(saved, now)).length ? 'Not saved yet' : '';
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
  return h('form', { oninput, onsubmit },
    h('div.padded.stack', field('Name', name), access, h('h3', 'What is wired to it'), picture, pins.map(pin => pin.node), alarms, unlocking, fault),
    h('div.card-foot', unsaved, save));
}

/**
 * @param {string} n
 * @param {Pin} pin
 */
function pinFields(n, pin) {
  const role = select(Object.entries(roles).map(([value, { label }]) => [value, label]), pin.role);
  const active = select([['high', 'Pin is high'], ['low', 'Pin is low']], pin.active);
  const seconds = input({ type: 'number', min: 0.001, step: 0.001, required: true, value: Number(pin.ms) / 1000 });
  const [level, length, help] = [field('', active), field('For (seconds)', seconds), hint()];

  function adapt() {
    const chosen = roles[role.value];
    reveal(level, chosen.active);
    reveal(length, chosen.seconds);
    for (const label of level.querySelectorAll('label')) label.textContent = chosen.active ?? '';
    seconds.max = String(chosen.seconds?.[1] ?? '');
    help.textContent = chosen.help ?? '';
    help.hidden = !chosen.help;
  }

  role.oninput = () => {
    seconds.value = String(roles[role.value].seconds?.[0] ?? '');
    adapt();
  };
  adapt();
  return {
    node: h('div.pin-fields.ruled', { role: 'group', 'aria-label': `Pin ${n}` }, field(`OUT${n}`, role), level, length, help),
    read: () => ({ role: role.value, active: active.value, ms: roles[role.value].seconds ? Math.round(seconds.valueAsNumber * 1000) : null }),
  };
}
