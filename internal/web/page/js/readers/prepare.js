// Gives a new reader its id and mode. Only the Home Assistant add-on has this, since it has no shell for `redbee setup`.

import { h } from '../core/dom.js';
import { call } from '../core/api.js';
import { live } from '../core/live.js';
import { dialog } from '../ui/dialog.js';
import { checkbox, choice, field, input } from '../ui/fields.js';
import { button, card, hint } from '../ui/parts.js';

export const prepareButton = () => button('Prepare a reader', prepare, { symbol: 'plus' });

export const prepareCard = () => card('New reader', null, h('div.padded.stack',
  h('p', 'Each reader needs an id of its own before it goes on the wall.'), h('div.buttons', prepareButton())));

async function prepare() {
  const id = input({ type: 'number', min: 1, max: 254, required: true });
  const direct = checkbox(false);
  const port = input({ placeholder: 'The gateway’s own' });
  const reader = await dialog({
    title: 'Prepare a reader',
    action: 'Prepare',
    body: [
      h('p', 'Set the reader’s jumper to USB, and plug in that reader alone. Its tags are kept.'),
      field('Id', id, 'From 1 to 254, and different for each reader.'),
      choice(direct, 'Direct mode', 'Only for a reader that will be the only one.'),
      field('Adapter', port, 'If the XBee stays plugged in, give the reader’s path under /dev/serial/by-id/. Home Assistant lists it under Settings, System, Hardware.'),
      hint('This takes 20 seconds to 2 minutes. On its own adapter, the gateway hears no reader meanwhile.'),
    ],
    submit: () => call('readers/prepare', { did: Number(id.value), direct: direct.checked, port: port.value }),
  });
  if (!reader) return;
  await dialog({
    title: `Reader ${reader.did} is ready`,
    dismiss: 'Done',
    body: [
      h('p', `Write ${reader.did} on it.`, reader.mode === 'bpan' && ' For the radio, set its jumper to XBee.'),
      reader.baud !== live.bridge.baud && h('p', `It works at ${reader.baud} baud, so add SERIAL_BAUD=${reader.baud} to the app’s option More settings.`),
      hint('If the Overview still shows it under its old id, forget that one.'),
    ],
  });
}
