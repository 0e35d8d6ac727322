// The form that sets a reader up.

import { h, patch } from '../core/dom.js';
import { listAll } from '../core/api.js';
import { live, on, onlyScans, readerName } from '../core/live.js';
import { same } from '../core/merge.js';
import { checkbox, choice, choices, controls, differences, field, input, nameInput, reveal, select } from '../ui/fields.js';
import { button, hint, whileBusy } from '../ui/parts.js';
import { recordForm } from '../ui/record-form.js';
import { saveEdit } from '../ui/save.js';
import { toast } from '../ui/toast.js';
import { guard } from '../ui/unsaved.js';
import { machineFields } from '../machines/setup.js';
import { showLength } from '../machines/words.js';
import { isRedBee, pinName, rolesFor } from './kinds.js';
import { opensField, readings, readsField } from './pairing.js';
import { pinFields, pinInWords, pinValues } from './pin-fields.js';
import { hasRole } from './roles.js';
import { wiring } from './wiring.js';

/** @type {[ReaderSettings['access'], string, string][]} */
const deciders = [
  ['gateway', 'The People list', 'The gateway decides, and keeps the reader’s own list up to date. Tags that are on the reader now are added to People.'],
  ['reader', 'The reader alone', 'It opens for the tags stored on it. Blocking a tag under People changes nothing here.'],
  ['external', 'Your own automation', 'Home Assistant, Node-RED or a script answers each swipe.'],
];

// The roles that an allowed tag works.
const forTags = ['strike', 'opener', 'machine', 'pulse'];

/** @type {typeof deciders} */
const addedDeciders = [['gateway', deciders[0][1], 'The gateway decides.'], ['reader', 'No one', 'It only reports what is scanned.'], deciders[2]];
/** @param {Reader} reader */
const decidersOf = reader => isRedBee(reader) ? deciders : addedDeciders;

/**
 * Returns a reader's settings as the fields hold them.
 * @param {ReaderSettings} settings
 * @returns {ReaderSettings}
 */
const valuesOf = settings => ({
  name: settings.name, hold_ms: settings.hold_ms, access: settings.access, restricted: settings.restricted, store_dated: settings.store_dated,
  held_open_s: settings.held_open_s, forced_alarm: settings.forced_alarm, unlock_schedule: settings.unlock_schedule, session_max_s: settings.session_max_s,
  opens: settings.opens, reads: settings.reads,
  pins: Object.fromEntries(Object.entries(settings.pins).map(([n, pin]) => [n, pinValues(pin)])),
});

/**
 * @param {Reader} reader
 * @param {ReaderSettings} settings
 */
const inWords = (reader, settings) => ({
  Name: settings.name, 'Who decides': decidersOf(reader).find(([access]) => access === settings.access)?.[1] ?? '',
  'Lifted after': settings.hold_ms === null ? '' : `${settings.hold_ms / 1000} s`,
  Restricted: settings.restricted ? 'yes' : 'no', 'Stores people with a last day': settings.store_dated ? 'yes' : 'no',
  'Alarm if left open': settings.held_open_s ? `${settings.held_open_s} s` : '', 'Alarm if forced open': settings.forced_alarm ? 'yes' : 'no',
  'Unlocked during': settings.unlock_schedule, 'Longest session': showLength(settings.session_max_s),
  Opens: settings.opens ? readerName(settings.opens) : '', Reads: readings[settings.reads],
  ...Object.fromEntries(Object.entries(settings.pins).map(([n, pin]) => [pinName(reader, n), pinInWords(pin)])),
});

/**
 * @param {Reader} shown
 * @param {Schedule[]} schedules
 * @param {AbortSignal} signal
 */
export function setupForm(shown, schedules, signal) {
  const { did, settings } = shown;
  async function load() {
    const reader = (await listAll('readers/list')).find(one => one.did === did);
    if (!reader) throw new Error('Not saved: this reader was forgotten elsewhere.');
    return valuesOf(reader.settings);
  }

  const fields = recordForm(valuesOf(settings), {
    build: values => setupFields(shown, values, schedules, signal), load, words: values => inWords(shown, values),
  });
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
 * @param {Reader} reader
 * @param {ReaderSettings} settings
 * @param {Schedule[]} schedules
 * @param {AbortSignal} signal
 */
function setupFields(reader, settings, schedules, signal) {
  const name = nameInput({ value: settings.name, maxlength: 100, placeholder: `Reader ${reader.did}` });
  const hold = input({ type: 'number', min: 0, step: 0.001, value: settings.hold_ms === null ? '' : settings.hold_ms / 1000, placeholder: 'As the gateway’s setting' });
  const access = accessFields(reader, settings);
  const [opens, reads] = [opensField(reader.did, settings.opens), readsField(reader, settings.reads)];
  const pins = Object.entries(settings.pins).filter(([n, pin]) => rolesFor(reader, n, pin.role).length > 1)
    .map(([n, pin]) => ({ n, ...pinFields(reader, n, pin, signal) }));
  const readPins = () => Object.fromEntries(pins.map(pin => [pin.n, pin.read()]));
  const heldOpen = input({ type: 'number', min: 0, max: 86400, value: settings.held_open_s || '', placeholder: 'No alarm' });
  const forced = checkbox(settings.forced_alarm);
  const names = [...new Set(['', ...schedules.map(one => one.schedule), settings.unlock_schedule])];
  const schedule = select(names.map(one => [one, one || 'Never']), settings.unlock_schedule);
  const alarms = h('div.stack.tight.ruled', field('Alarm if left open for (seconds)', heldOpen),
    choice(forced, 'Alarm if forced open', 'An inside handle sets it off too, so it suits a door with an exit button.'));
  const unlocking = field('Keep unlocked during', schedule, 'Anyone can walk in during these hours. Make schedules under Groups.');
  unlocking.classList.add('ruled');
  const picture = h('div');
  const machine = machineFields(reader, settings);
  let asksWhoDecides = !onlyScans();
  const offer = h('div.buttons', button('Allow only some tags…', () => {
    asksWhoDecides = true;
    oninput();
    controls(access.node).find(box => box.checked)?.focus();
  }));

  const read = () => ({
    name: name.value, hold_ms: hold.value ? Math.round(hold.valueAsNumber * 1000) : null,
    ...access.read(), ...machine.read(), held_open_s: Number(heldOpen.value), forced_alarm: forced.checked,
    unlock_schedule: schedule.value, opens: opens.read(), reads: reads.read(), pins: { ...settings.pins, ...readPins() },
  });

  function oninput() {
    const now = read();
    patch(picture, pins.length ? wiring(reader, readPins()) : hint(reader.can ? 'Nothing can be: this reader has no pins.' : 'It has yet to say which pins it has.'));
    if (opens.node) reveal(opens.node, now.opens || !hasRole(now.pins, 'strike', 'opener', 'machine'));
    asksWhoDecides ||= hasRole(now.pins, ...forTags);
    reveal(access.node, asksWhoDecides && !now.opens);
    reveal(offer, !asksWhoDecides);
    reveal(alarms, hasRole(now.pins, 'contact'));
    reveal(unlocking, hasRole(now.pins, 'strike'));
    machine.show(hasRole(now.pins, 'machine'));
    if (asksWhoDecides && !now.opens) access.adapt(now.pins);
  }

  oninput();
  const node = h('div.stack', { oninput }, field('Name', name),
    field('A tag counts as lifted after (seconds)', hold, 'Until then, a tag that comes back is no new swipe.'),
    reads.node, opens.node, h('h3', 'What is wired to it'), picture, pins.map(pin => pin.node), offer, access.node, machine.node, alarms, unlocking);
  return { node, read };
}

/**
 * Makes the choice of who decides, with the options that only the People list has.
 * @param {Reader} reader
 * @param {ReaderSettings} settings
 */
function accessFields(reader, settings) {
  const access = choices('radio', 'Who decides which tags open', decidersOf(reader), [settings.access]);
  const [restricted, storeDated] = [checkbox(settings.restricted), checkbox(settings.store_dated)];
  const stores = reader.can?.stored !== 0;
  const options = h('div.ruled',
    stores && choice(storeDated, 'Store people with a last day too', 'They get spare places, and so get in while the gateway is off, until a week before that day.'),
    (live.readers.size > 1 || settings.restricted) && choice(restricted, 'Restricted', 'A new person gets this door only if you tick it for them.'));
  const usesPeople = () => access.chosen()[0] === 'gateway';
  let isOffered = stores && !usesPeople();
  storeDated.oninput = () => { isOffered = false; };
  const offer = () => {
    if (isOffered) storeDated.checked = usesPeople() || settings.store_dated;
  };
  access.oninput = offer;

  /** @param {Record<string, Pin>} pins */
  function adapt(pins) {
    const [people, alone] = controls(access);
    const needsDecider = !isRedBee(reader) && hasRole(pins, ...forTags);
    if (needsDecider && alone.checked) {
      people.checked = true;
      offer();
    }
    reveal(/** @type {HTMLElement} */ (alone.parentElement), !needsDecider);
    reveal(options, options.hasChildNodes() && usesPeople() && !hasRole(pins, 'machine')); // a machine is always restricted, and stores no tag
  }

  return { node: h('div.stack.ruled', access, options), adapt, read: () => ({ access: access.chosen()[0], restricted: restricted.checked, store_dated: storeDated.checked }) };
}
