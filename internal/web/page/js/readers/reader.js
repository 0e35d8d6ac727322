// One reader: its state, set-up, stored tags and console.

import { h, fill, patch } from '../core/dom.js';
import { listAll } from '../core/api.js';
import { live, readerName, watch } from '../core/live.js';
import { may, readsPeople } from '../core/me.js';
import { dotted, link } from '../core/words.js';
import { confirm } from '../ui/dialog.js';
import { skeleton } from '../ui/loader.js';
import { backLink, button, card, empty, heading } from '../ui/parts.js';
import { saveEdit } from '../ui/save.js';
import { toast } from '../ui/toast.js';
import { accessCard } from '../audit/access.js';
import { doorAuditCard } from '../audit/view.js';
import { readerCard } from './card.js';
import { readerConsole } from './console.js';
import { portOf } from './lines.js';
import { setupForm } from './setup.js';
import { storedCard } from './stored.js';

/**
 * @param {Address} parameters
 * @param {AbortSignal} signal
 */
export function readerView(parameters, signal) {
  const did = Number(parameters.did);
  const [title, now, body] = [h('div'), h('div'), h('div')];
  /** @type {boolean | undefined} */
  let known;
  watch(signal, () => {
    const reader = live.readers.get(did);
    patch(title, reader ? heading(reader.name, dotted(`Id ${did}`, portOf(reader), reader.firmware && `firmware ${reader.firmware}`)) : heading('Reader'));
    patch(now, reader && readerCard(reader, { linked: false }));
    if (known === Boolean(reader)) return;
    known = Boolean(reader);
    const stored = () => readsPeople() && reader?.sync && storedCard(did, signal); // any other reader's list takes a raw command
    if (reader && !may('admin')) return fill(body, h('div.columns', now, stored(), readsPeople() && accessCard(did, signal)));
    fill(body, reader
      ? h('div.columns.reader-page', now, card('Set-up', null, setup(reader, signal)),
        h('div.column', accessCard(did, signal), storedCard(did, signal), card('Console', null, readerConsole(did)), doorAuditCard(did, signal),
          h('div.buttons', button('Forget this reader', () => forget(did), { symbol: 'trash', kind: 'risky' }))))
      : h('div.card', empty('waves', 'There is no such reader', 'It may have been forgotten, or given another id.')));
  });
  return h('div.page', backLink('Overview', link('')), title, body);
}

/**
 * The form is made once and left alone, so that nothing wipes what is being typed.
 * @param {Reader} reader
 * @param {AbortSignal} signal
 */
function setup(reader, signal) {
  const node = h('div', skeleton());
  /** @type {() => Promise<void>} */
  const load = () => listAll('schedules/list').then(
    schedules => fill(node, setupForm(reader, schedules, signal)),
    error => fill(node, empty('alert', 'This can’t be shown', error.message, button('Try again', load))));
  load();
  return node;
}

/** @param {number} did */
async function forget(did) {
  const name = readerName(did);
  const text = 'Its name and set-up are lost, and it leaves Home Assistant. The tags stored on it stay there, and may still open its door. ' +
    'If it still has power, it comes back as a new reader.';
  const unconfirmed = 'It doesn’t answer, and hasn’t confirmed that it is locked. Once it is forgotten, the gateway stops trying to lock it.';
  const ask = { title: `Forget ${name}?`, text, action: 'Forget' };
  if (!await saveEdit('readers/forget', { did }, { ask, force: () => confirm(`${name} may be unlocked`, unconfirmed, 'Forget anyway') })) return;
  toast(`Forgot ${name}.`);
  location.hash = link('');
}
