// One reader: its state, set-up, stored tags and console.

import { h, fill, patch } from '../core/dom.js';
import { listAll } from '../core/api.js';
import { hasOwnRules, live, onlyScans, readerName, watch } from '../core/live.js';
import { may, readsPeople } from '../core/me.js';
import { dotted, link } from '../core/words.js';
import { confirm } from '../ui/dialog.js';
import { skeleton } from '../ui/loader.js';
import { backLink, button, card, empty, heading } from '../ui/parts.js';
import { saveEdit } from '../ui/save.js';
import { toast } from '../ui/toast.js';
import { accessCard } from '../audit/access.js';
import { doorAuditCard } from '../audit/view.js';
import { addReader } from './add.js';
import { readerCard } from './card.js';
import { readerConsole } from './console.js';
import { hasList, isRedBee, kinds } from './kinds.js';
import { portOf } from './lines.js';
import { setupForm } from './setup.js';
import { storedCard } from './stored.js';

/**
 * @param {Address} parameters
 * @param {AbortSignal} signal
 */
export function readerView(parameters, signal) {
  const did = Number(parameters.did);
  const [title, now, body, lastResorts] = [h('div'), h('div'), h('div'), h('div.buttons')];
  /** @type {string | undefined} */
  let drawnFor;
  let drawing = new AbortController();
  watch(signal, () => {
    const reader = live.readers.get(did);
    patch(title, reader ? heading(reader.name, subtitle(reader)) : heading('Reader'));
    patch(now, reader && readerCard(reader, { linked: false }));
    patch(lastResorts, reader && [
      (!reader.online || !isRedBee(reader)) && button('Replace this reader', () => addReader(did), { symbol: 'refresh' }),
      button('Forget this reader', () => forget(reader), { symbol: 'trash', kind: 'risky' }),
    ]);
    // Which cards and fields there are follows from these.
    const shape = JSON.stringify(reader ? [reader.kind, reader.can, hasOwnRules(reader), hasList(reader), onlyScans()] : null);
    if (shape === drawnFor) return;
    drawnFor = shape;
    drawing.abort();
    drawing = new AbortController();
    fill(body, reader ? cards(reader, now, lastResorts, AbortSignal.any([signal, drawing.signal]))
      : h('div.card', empty('waves', 'There is no such reader', 'It may have been forgotten, or given another id.')));
  });
  return h('div.page', backLink('Overview', link('')), title, body);
}

/** @param {Reader} reader */
const subtitle = reader => dotted(`Id ${reader.did}`, kinds[reader.kind]?.label, portOf(reader), reader.address && `address ${reader.address}`,
  reader.firmware && `firmware ${reader.firmware}`);

/**
 * @param {Reader} reader
 * @param {Child} now
 * @param {Child} lastResorts
 * @param {AbortSignal} signal
 */
function cards(reader, now, lastResorts, signal) {
  const { did } = reader;
  const access = readsPeople() && hasOwnRules(reader) && !onlyScans() && accessCard(did, signal);
  // A list that the gateway doesn't keep takes a raw command.
  const stored = hasList(reader) && (may('admin') || (readsPeople() && reader.sync)) && storedCard(did, signal);
  if (!may('admin')) return h('div.columns', now, stored, access);
  return h('div.columns.reader-page', now, card('Set-up', null, setup(reader, signal)),
    h('div.column', access, stored, isRedBee(reader) && card('Console', null, readerConsole(did)), !onlyScans() && doorAuditCard(did, signal), lastResorts));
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

/** @param {Reader} reader */
async function forget(reader) {
  const { did } = reader;
  const name = readerName(did);
  const text = `Its name and set-up are lost, and it leaves Home Assistant. ${isRedBee(reader)
    ? 'The tags stored on it stay there, and may still open its door. If it still has power, it comes back as a new reader.'
    : 'Any tags stored on it are erased. To use it again, add it again.'}`;
  const unconfirmed = 'It doesn’t answer, and hasn’t confirmed that it is locked. Once it is forgotten, the gateway stops trying to lock it.';
  const ask = { title: `Forget ${name}?`, text, action: 'Forget' };
  const force = (/** @type {string} */ warning) => isRedBee(reader)
    ? confirm(`${name} may be unlocked`, unconfirmed, 'Forget anyway') : confirm(`${name} could not be made safe`, warning, 'Forget anyway');
  if (!await saveEdit('readers/forget', { did }, { ask, force })) return;
  toast(`Forgot ${name}.`);
  location.hash = link('');
}
