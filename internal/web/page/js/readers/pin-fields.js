// The fields of one pin in a reader's set-up.

import { h, fill, patch } from '../core/dom.js';
import { command } from '../core/api.js';
import { live, watch } from '../core/live.js';
import { dotted } from '../core/words.js';
import { checkbox, choice, field, input, nameInput, reveal, select } from '../ui/fields.js';
import { button, hint } from '../ui/parts.js';
import { isRedBee, pinName, rolesFor } from './kinds.js';
import { roles } from './roles.js';

/**
 * Returns a pin as its fields hold it: what its role has no use for is at its default.
 * @param {Pin} pin
 * @returns {Pin}
 */
export const pinValues = pin => ({
  role: pin.role, active: pin.active, ms: roles[pin.role].seconds ? pin.ms : null, name: pin.role === 'unused' ? '' : pin.name, class: pin.class,
  debounce_ms: pin.role === 'input' ? pin.debounce_ms : 0, restore: pin.role !== 'output' || pin.restore !== false,
});

/** @param {Pin} pin */
export const pinInWords = pin => dotted(roles[pin.role].label, pin.name, pin.class, `active ${pin.active}`, pin.ms && `${pin.ms / 1000} s`,
  pin.debounce_ms && `steady for ${pin.debounce_ms} ms`, !pin.restore && 'off after a power cut');

/**
 * @param {Reader} reader
 * @param {string} n
 * @param {Pin} pin
 * @param {AbortSignal} signal
 */
export function pinFields(reader, n, pin, signal) {
  const role = select(rolesFor(reader, n, pin.role).map(value => [value, roles[value].label]), pin.role);
  const active = select([['high', 'Pin is high'], ['low', 'Pin is low']], pin.active);
  const seconds = input({ type: 'number', min: 0.001, step: 0.001, required: true, value: Number(pin.ms) / 1000 });
  const [level, length, help] = [field('', active), field('For (seconds)', seconds), hint()];
  const more = automationFields(pin);
  const now = h('div.level', { role: 'status' });
  const drawLevel = () => patch(now, role.value !== 'unused' && liveLevel(reader.did, n, pinName(reader, n), role.value, active.value));

  function adapt() {
    const chosen = roles[role.value];
    reveal(level, chosen.active);
    reveal(length, chosen.seconds);
    for (const label of level.querySelectorAll('label')) label.textContent = chosen.active ?? '';
    seconds.max = String(chosen.seconds?.[1] ?? '');
    help.textContent = chosen.help ?? '';
    help.hidden = !chosen.help;
    more.adapt(role.value);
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
    node: h('div.pin-fields.ruled', { role: 'group', 'aria-label': `Pin ${n}` }, field(pinName(reader, n), role), level, length, now, help, more.nodes),
    read: () => pinValues({ role: role.value, active: active.value, ms: Math.round(seconds.valueAsNumber * 1000), ...more.read() }),
  };
}

/**
 * Says what level a pin has, and what that would mean with the role and active level in the form.
 * @param {number} did
 * @param {string} n
 * @param {string} name the pin's
 * @param {string} role
 * @param {string} active
 */
function liveLevel(did, n, name, role, active) {
  const reader = live.readers.get(did);
  if (live.lost || !reader?.online) return hint(`The level of ${name} is not known.`);
  if (reader.pins[n] === null) {
    // Reading a pin makes it an input, which would let go of a relay.
    const readable = isRedBee(reader) && !roles[role].drives && reader.settings.pins[n].role === 'unused';
    return [hint(`The level of ${name} is not known yet.`), readable && button('Read its level', () => command(did, `gio ${n}`), { about: name })];
  }
  const level = reader.pins[n] ? 'high' : 'low';
  const [idle, busy] = roles[role].states ?? ['off', 'on'];
  return h(level === active ? 'p.pin.on' : 'p.pin', `${name} is ${level}, which means ${level === active ? busy : idle}`);
}

/**
 * Makes the fields that only automations need. A door's pin shows one only if it is set already.
 * @param {Pin} pin
 */
function automationFields(pin) {
  const name = nameInput({ value: pin.name, maxlength: 100, placeholder: 'Optional' });
  const kind = select([]);
  const debounce = input({ type: 'number', min: 0, value: pin.debounce_ms || '', placeholder: '0' });
  const staysOff = checkbox(!pin.restore);
  const parts = {
    name: field('Call it', name), kind: field('In Home Assistant', kind), debounce: field('Ignore changes under (ms)', debounce),
    staysOff: choice(staysOff, 'Stay off after a power cut', 'Otherwise it goes back to how it was.'),
  };

  /** @param {string} role */
  function adapt(role) {
    const chosen = role === pin.role ? pin.class : '';
    const classes = [...new Set(['', ...roles[role].classes ?? [], chosen])];
    fill(kind, [...select(classes.map(one => [one, one.replaceAll('_', ' ') || 'Plain']), chosen).options]);
    kind.value = chosen;
    reveal(parts.name, roles[role].named || (pin.name && role !== 'unused'));
    reveal(parts.kind, classes.length > 1);
    reveal(parts.debounce, role === 'input');
    reveal(parts.staysOff, role === 'output');
  }

  const read = () => ({ name: name.disabled ? '' : name.value, class: kind.value, debounce_ms: Number(debounce.value), restore: !staysOff.checked });
  return { nodes: Object.values(parts), adapt, read };
}
