// The part of a reader's set-up that only a machine has.

import { h } from '../core/dom.js';
import { field, input, reveal } from '../ui/fields.js';
import { notice } from '../ui/parts.js';
import { isRedBee } from '../readers/kinds.js';

/**
 * Its show() is told whether a pin in the form is a machine.
 * @param {Reader} reader
 * @param {ReaderSettings} settings
 */
export function machineFields(reader, { session_max_s: stored }) {
  const shown = String(Math.round(stored / 0.6) / 100);
  const minutes = input({ type: 'number', min: 0.01, max: 7 * 24 * 60, step: 'any', required: true, value: shown });
  const failure = isRedBee(reader) ? 'If the gateway or the radio fails, the relay stays as it is.' : 'If the gateway fails, the machine may stop in the middle of a job.';
  const node = h('div.stack.tight.ruled',
    field('Longest session (minutes)', minutes, 'Then it is switched off. A lamp or buzzer on another pin warns shortly before.'),
    notice('warn', 'This is permission, not safety', `${failure} The machine needs its own no-volt release and emergency stop.`));
  const read = () => ({ session_max_s: minutes.disabled || !minutes.value || minutes.value === shown ? stored : Math.round(minutes.valueAsNumber * 60) });
  return { node, read, show: (/** @type {boolean} */ isMachine) => reveal(node, isMachine) };
}
