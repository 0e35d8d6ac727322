// Adds a reader of another kind than RedBee, perhaps in the place of an old one.

import { h, fill } from '../core/dom.js';
import { readerName, readers } from '../core/live.js';
import { readerLink } from '../core/words.js';
import { confirm, dialog } from '../ui/dialog.js';
import { checkbox, choice, choices, field, input, nameInput, reveal, select } from '../ui/fields.js';
import { button, hint } from '../ui/parts.js';
import { saveEdit } from '../ui/save.js';
import { toast } from '../ui/toast.js';
import { kinds } from './kinds.js';

/**
 * @param {string} label
 * @param {ButtonOptions} [options]
 */
export const addReaderButton = (label, options) => button(label, () => addReader(0), { symbol: 'plus', ...options });

/** @param {number} replaced the id of the reader whose place it takes, or 0 to ask */
export async function addReader(replaced) {
  const kind = choices('radio', replaced ? 'The new reader' : 'Kind', Object.entries(kinds).map(([value, { label, help }]) => [value, label, help]), ['esphome']);
  const place = select([[0, 'None: it is a new one'], ...readers().map(({ did, name }) => [did, name])]);
  const name = nameInput({ maxlength: 100, placeholder: 'Optional' });
  const naming = field('Name', name);
  const connection = h('div');
  const did = () => replaced || Number(place.value);
  let fields = connectionFields('esphome');
  fill(connection, fields.node);
  kind.oninput = () => {
    fields = connectionFields(kind.chosen()[0]);
    fill(connection, fields.node);
  };
  place.oninput = () => reveal(naming, !did());

  const answer = await dialog({
    title: replaced ? `Replace ${readerName(replaced)}` : 'Add a reader', action: replaced ? 'Replace' : 'Add',
    body: [
      kind, connection, !replaced && [readers().length > 0 && field('In the place of', place), naming],
      hint('Connect it first: it has to answer now.'),
    ],
    submit: () => {
      const request = { kind: kind.chosen()[0], ...fields.read() };
      const saving = did() ? replace(did(), request) : saveEdit('readers/add', { ...request, name: name.value });
      return saving.catch(fields.blame);
    },
  });
  if (!answer) return;
  toast(`${did() ? 'Replaced' : 'Added'} ${answer.result.name}. Set it up here.`);
  location.hash = readerLink(answer.result.did);
}

/**
 * @param {number} did
 * @param {object} request
 */
function replace(did, request) {
  const name = readerName(did);
  const text = 'Its name, people, lockdown and history stay. The old reader is locked and its stored tags are erased. ' +
    'The new one works no door or machine until you have said what is wired to it.';
  return saveEdit('readers/add', { ...request, did, replace: true }, {
    ask: { title: `Replace ${name}?`, text, action: 'Replace' },
    force: warning => confirm('The old reader could not be made safe', `${warning} Go on only once it is disconnected from the lock or machine.`, 'Replace anyway'),
  });
}

/**
 * Makes the fields that say where a reader of one kind is.
 * @param {string} kind
 */
function connectionFields(kind) {
  const { port: [portLabel, example, portHelp], key: [keyLabel, keyHelp] = [], needsKey, onBus } = kinds[kind];
  const verbatim = { spellcheck: 'false', autocapitalize: 'none' };
  const port = input({ ...verbatim, required: true, placeholder: example });
  const address = input({ type: 'number', min: 0, max: 126, required: true, value: 0 });
  const key = input({ ...verbatim, required: needsKey });
  const insecure = checkbox(false);
  const keying = field(keyLabel, key, keyHelp);
  insecure.oninput = () => reveal(keying, !insecure.checked);

  /** @type {Record<string, string>} */
  const labels = { port: portLabel, address: 'Address', key: keyLabel };
  return {
    node: h('div.stack', field(portLabel, port, portHelp), onBus && field('Address', address, 'Each reader on a bus has its own.'),
      keyLabel && [keying, choice(insecure, 'Work without encryption', 'Anyone who can reach its wires or network can then open the door.')]),
    read: () => ({ port: port.value, address: Number(address.value), key: insecure.checked ? '' : key.value, insecure: insecure.checked }),
    /** @type {(error: Failure) => never} */
    blame: error => {
      const label = labels[error.field ?? ''];
      throw label ? new Error(`${label}: ${error.message}`) : error;
    },
  };
}
