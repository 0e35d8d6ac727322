// The demo's panel, which plays the part of someone at a simulated door.

import { h, patch } from './core/dom.js';
import { call, command, listAll } from './core/api.js';
import { live, readers } from './core/live.js';
import { field, select } from './ui/fields.js';
import { button, iconButton } from './ui/parts.js';
import { toast } from './ui/toast.js';

/** @param {string} line */
const type = line => call('demo/type', { line });
/**
 * @param {string} legend
 * @param {Child} buttons
 */
const group = (legend, buttons) => h('fieldset', h('legend', legend), h('div.buttons', buttons));

/**
 * Returns a button for each of the demo's tags, which swipes it at the reader that did() names.
 * @param {() => number} did
 */
export async function fobButtons(did) {
  return (await listAll('demo/list')).map(fob => button(fob.name, () => type(`swipe ${did()} ${fob.tag}`)));
}

/** @param {number} did */
function doorButtons(did) {
  const pins = Object.entries(live.readers.get(did)?.settings.pins ?? {});
  /** @param {string} role */
  const wire = role => {
    const [n, pin] = pins.find(([, one]) => one.role === role) ?? [];
    return pin && ((/** @type {boolean} */ active) => type(`pin ${did} ${n} ${Number(active === (pin.active === 'high'))}`));
  };
  const [contact, exit] = [wire('contact'), wire('exit')];
  return [
    contact && [button('Pull it open', () => contact(true)), button('Shut it', () => contact(false))],
    exit && button('Press exit', async () => {
      await exit(true);
      await new Promise(resolve => setTimeout(resolve, 300));
      await exit(false);
    }),
  ].filter(Boolean);
}

/** @param {number} did */
async function cutPower(did) {
  await type(`power ${did} off`);
  toast('The power is cut.');
  command(did, 'fw').catch(() => {}); // its failure makes the gateway notice now, not at its next check
}

/** @type {HTMLDialogElement | null} */
let panel;

export async function toggleDemo() {
  if (panel) return panel.close();
  const reader = select(readers().map(({ did, name }) => [did, name]));
  const did = () => Number(reader.value);
  const door = h('div');
  function drawDoor() {
    const buttons = doorButtons(did());
    door.hidden = !buttons.length;
    patch(door, group('The door', buttons));
  }
  reader.onchange = drawDoor;
  drawDoor();
  const fobs = await fobButtons(did);
  panel = h('dialog.demo', { 'aria-label': 'Demo', onkeydown: (/** @type {KeyboardEvent} */ event) => { if (event.key === 'Escape') panel?.close(); } },
    h('div.card-head', h('h2', 'Stand at a door'), iconButton('Close the demo panel', 'close', () => panel?.close())),
    h('div.padded.stack', field('At', reader), group('Swipe a tag', fobs), door, group('The reader', [
      button('Cut the power', () => cutPower(did()), { kind: 'risky' }),
      button('Restore it', () => type(`power ${did()} on`)),
    ])));
  panel.onclose = () => {
    panel?.remove();
    panel = null;
  };
  document.body.append(panel);
  panel.show();
}
