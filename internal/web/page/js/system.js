// System: what is running, its settings, and downloads.

import { h, patch } from './core/dom.js';
import { call, listAll } from './core/api.js';
import { live, readers, watch } from './core/live.js';
import { may, me } from './core/me.js';
import { zoneName } from './core/time.js';
import { addReaderButton } from './readers/add.js';
import { hasLines, lineFacts } from './readers/lines.js';
import { prepareCard } from './readers/prepare.js';
import { loader } from './ui/loader.js';
import { button, card, downloadButton, facts, heading, hint } from './ui/parts.js';
import { toast } from './ui/toast.js';
import { accountsCard, ownCard } from './accounts/view.js';
import { auditCard } from './audit/view.js';

/**
 * @param {Address} _
 * @param {AbortSignal} signal
 */
export function systemView(_, signal) {
  const gateway = h('div.padded');
  watch(signal, () => patch(gateway, facts([
    ['Redbee version', live.bridge.version],
    ['Reader firmware', [...new Set(readers().map(reader => reader.firmware).filter(Boolean))].join(', ') || 'Not known yet'],
    ...lineFacts(),
    ['Time zone', zoneName()],
  ])));
  const own = me.kind && ownCard();
  if (!may('admin')) return h('div.page', heading('System'), h('div.columns', card('Gateway', null, gateway), own));
  const notifications = h('div.padded.stack');
  const settings = loader(h('div'), signal, async () => {
    const all = await listAll('settings');
    patch(notifications, notificationState(all));
    return h('dl.rows', all.map(setting));
  });
  return h('div.page', heading('System'),
    h('div.columns', h('div.column', card('Gateway', addReaderButton('Add a reader', { kind: 'quiet' }), gateway), own, accountsCard(), card('Notifications', null, notifications), auditCard()), card('Backup', null, h('div.padded.stack',
      h('p', 'One file with the people, tags, readers’ set-up and history.'),
      hint('Keep it as you would keep the keys: a tag’s number is enough to copy the tag.'),
      h('div.buttons', downloadButton('Download a backup', 'backup')),
      h('h3', 'To restore one'),
      restoreSteps()))),
    live.addon && hasLines() && prepareCard(),
    card('Settings', null, settings,
      h('div.card-foot', hint(live.addon ? 'Change them on the app’s Configuration tab in Home Assistant.'
        : 'These are environment variables: change them where the gateway is started.', ' Passwords are not shown.'))));
}

function restoreSteps() {
  if (live.addon) return h('p', 'The app can’t load this file. To go back in time, restore one of Home Assistant’s own backups.');
  return h('ol.steps', h('li', 'Stop the gateway.'), h('li', 'On its computer, run ', h('code', 'redbee restore FILE'), '.'),
    h('li', 'Start the gateway.'), h('li', 'Block any tag that was lost since, then accept the differences on the Overview.'));
}

/** @param {Setting[]} settings */
function notificationState(settings) {
  const address = 'REDBEE_NOTIFY_URL';
  if (!settings.some(({ name, value }) => name === address && value)) {
    return h('p', 'They are off. To get alarms and problems on your phone, set ', h('code', address), ' to an ntfy topic, or a Slack or Discord channel.');
  }
  return [h('p', 'Alarms and problems go to the address in ', h('code', address), '.'), h('div.buttons', button('Send a test', sendTest))];
}

async function sendTest() {
  await call('notify/test');
  toast('The server took the test. Check that it has arrived.');
}

/** @param {Setting} setting */
function setting({ name, value, meaning, default: usual }) {
  const shown = value ? h(usual ? 'span' : 'strong', value) : h('span.hint', 'Not set');
  return h('div.setting', h('dt', h('code', name), hint(meaning)), h('dd', shown, value && usual && h('span.hint', ' (default)')));
}
