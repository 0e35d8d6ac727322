// Begins or ends one reader's lockdown, which for a machine is being out of service.

import { h } from '../core/dom.js';
import { command, listAll } from '../core/api.js';
import { confirm, dialog } from '../ui/dialog.js';

/** @param {number} did */
async function isInLockdown(did) {
  const reader = (await listAll('readers/list')).find(one => one.did === did);
  return Boolean(reader?.door?.lockdown || reader?.machine?.out_of_service);
}

/**
 * Asks, and sends the order. The gateway may act on it though the reader doesn't answer. Then there is
 * nothing left to cancel, so a second dialog says what is so.
 * @param {number} did
 * @param {boolean} wanted
 * @param {[title: string, text: string, action: string]} question
 * @param {[title: string, text: string]} unconfirmed
 */
export async function orderLockdown(did, wanted, question, [title, text]) {
  let confirmed = true;
  await confirm(...question, async () => {
    try {
      await command(did, wanted ? 'lockdown' : 'lock');
    } catch (error) {
      if (!['offline', 'timeout', 'nack'].includes(error.code) || await isInLockdown(did) !== wanted) throw error;
      confirmed = false;
    }
  });
  if (!confirmed) await dialog({ title, body: h('p', text), dismiss: 'Close', trivial: true });
}
