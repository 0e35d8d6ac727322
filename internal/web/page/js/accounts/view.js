// Accounts: who may use the gateway, and for what.

import { h } from '../core/dom.js';
import { call, listAll } from '../core/api.js';
import { me } from '../core/me.js';
import { showMoment } from '../core/time.js';
import { dotted, link, listed } from '../core/words.js';
import { confirm } from '../ui/dialog.js';
import { loader } from '../ui/loader.js';
import { backLink, button, card, empty, heading, hint, iconButton, lines, notice, tile } from '../ui/parts.js';
import { toast } from '../ui/toast.js';
import { addAccount, changePassword, editAccount, renewToken, roleWords } from './forms.js';

/**
 * @param {Address} _
 * @param {AbortSignal} signal
 */
export function accountsView(_, signal) {
  const list = loader(h('div'), signal, async () => {
    const accounts = await listAll('accounts/list');
    if (!accounts.length) return empty('shield', 'No accounts yet', 'Give each keeper and each script a login of its own. A household can do without.');
    return h('ul.rows', accounts.map(account => row(account, list.reload)));
  });
  const open = me.name === 'local';
  return h('div.page', backLink('System', link('system')),
    heading('Accounts', 'Who may use the gateway, and for what',
      !open && button('Add an account', () => addAccount(list.reload), { symbol: 'plus', kind: 'primary' })),
    open && notice('plain', 'Set a password first',
      ['Without one everyone is let in. Set ', h('code', 'REDBEE_HTTP_PASSWORD'), ' where the gateway is started, and restart it.']),
    h('div.card', list));
}

/** @param {{ roles: Role[], groups: string[] }} account */
function rights({ roles, groups }) {
  if (roles.includes('admin')) return roleWords.admin[0];
  const names = roles.filter(role => role !== 'view').map(role => roleWords[role][0]);
  return dotted(names.join(', '), groups.length && `Trainer of ${listed(groups)}`) || roleWords.view[0];
}

/**
 * @param {Account} account
 * @param {Action} reload
 */
function row(account, reload) {
  const { account: name, kind, last_used: used } = account;
  const script = kind === 'token';
  return h('li.row.wraps', { key: name }, tile('plain', script ? 'play' : 'people'),
    lines(name, dotted(rights(account), script && 'Token', used ? `Last used ${showMoment(used)}` : 'Never used')),
    h('div.buttons',
      script && button('New token', () => renewToken(name, reload), { about: name }),
      iconButton('Edit', 'edit', () => editAccount(account, reload), name),
      iconButton('Remove', 'trash', () => remove(account, reload), name)));
}

/**
 * @param {Account} account
 * @param {Action} reload
 */
async function remove({ account, kind }, reload) {
  const effect = kind === 'token' ? 'Its token stops working at once.' : 'It is logged out everywhere at once.';
  const text = `${account === me.name ? 'This is your own account. ' : ''}${effect} No tag is blocked by this.`;
  if (!await confirm(`Remove the account ${account}?`, text, 'Remove', () => call('accounts/remove', { account }))) return;
  toast(`Removed the account ${account}.`);
  await reload();
}

/** The card under System that leads an admin here. */
export function accountsCard() {
  return card('Accounts', null, h('div.padded.stack',
    hint('For a club: a login for each keeper and script, with only the rights that it needs.'),
    h('div.buttons', h('a.button', { href: link('accounts') }, 'Manage accounts'))));
}

/** The card under System that tells users who they are. */
export function ownCard() {
  return card('Your account', null, h('div.padded.stack', lines(me.name, rights(me)),
    me.kind === 'password' && h('div.buttons', button('Change password', changePassword))));
}
