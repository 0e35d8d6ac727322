// The dialogs that add and change an account.

import { h } from '../core/dom.js';
import { call, listAll } from '../core/api.js';
import { live } from '../core/live.js';
import { me } from '../core/me.js';
import { dialog } from '../ui/dialog.js';
import { choices, differences, field, input, nameInput, reveal } from '../ui/fields.js';
import { hint, notice } from '../ui/parts.js';
import { toast } from '../ui/toast.js';

/** @type {Record<Role, [label: string, help: string]>} */
export const roleWords = {
  view: ['View only', 'Every account sees the doors and the history, without tags’ numbers.'],
  doors: ['Doors', 'Open, lock, unlock and lock down.'],
  people: ['People', 'See and change people, tags, groups and schedules.'],
  export: ['Export', 'See and download people and their tags.'],
  admin: ['Admin', 'Everything, with readers’ set-up, backups and accounts.'],
};

const newPassword = (required = true) => input({ type: 'password', autocomplete: 'new-password', minlength: 8, maxlength: 1000, required });

/** @param {{ roles: Role[], groups: string[] }} account */
async function rightsFields(account) {
  const names = [...new Set([...(await listAll('groups/list')).map(({ group }) => group), ...account.groups])];
  const offered = /** @type {Role[]} */ (['doors', 'people', 'export', 'admin']);
  const roles = choices('checkbox', 'Roles', offered.map(role => [role, ...roleWords[role]]), account.roles, roleWords.view[1]);
  const groups = choices('checkbox', 'Trainer of', names.map(name => [name, name]), account.groups,
    'A trainer finds people by name, and puts anyone into these groups or takes them out.');
  return { nodes: [roles, names.length && groups], read: () => ({ roles: roles.chosen(), groups: groups.chosen() }) };
}

/** @param {Action} reload */
export async function addAccount(reload) {
  const rights = await rightsFields({ roles: [], groups: [] });
  const name = nameInput({ required: true, maxlength: 64, autocapitalize: 'none' });
  // A Home Assistant user needs no secret, so their account's token is never shown.
  const kind = live.addon
    ? choices('radio', 'For', [['sidebar', 'A Home Assistant user'], ['password', 'Another person'], ['token', 'A script']], ['sidebar'],
      'The Home Assistant user who logs in with the account’s name gets its roles.')
    : choices('radio', 'For', [['password', 'A person'], ['token', 'A script']], ['password']);
  const password = newPassword();
  const passwordField = field('Password', password, 'At least 8 characters. They can change it under System.');
  const isPerson = () => kind.chosen()[0] === 'password';
  kind.onchange = () => reveal(passwordField, isPerson());
  reveal(passwordField, isPerson());
  const added = await dialog({
    title: 'Add an account', action: 'Add', body: [field('Account', name), kind, passwordField, rights.nodes],
    submit: () => call('accounts/add', { account: name.value, ...rights.read(), ...isPerson() && { password: password.value } }),
  });
  await reload();
  if (added?.token && kind.chosen()[0] === 'token') await showToken(added);
  else if (added) toast(`Added the account ${added.account}.`);
}

/** @param {string} name */
async function loadAccount(name) {
  const found = (await listAll('accounts/list')).find(({ account }) => account === name);
  if (!found) throw new Error(`The account ${name} was removed elsewhere.`);
  return found;
}

/** @param {Account} account */
const rightsOf = ({ roles, groups }) => JSON.stringify([roles, groups]);

/**
 * @param {Account} listed as the list had it, which may be long ago
 * @param {Action} reload
 */
export async function editAccount({ account: name }, reload) {
  const account = await loadAccount(name);
  const rights = await rightsFields(account);
  const before = rights.read();
  const password = newPassword(false);
  const saved = await dialog({
    title: `Edit ${account.account}`, action: 'Save',
    body: [rights.nodes, account.kind === 'password' && field('New password', password, 'Leave it empty to keep the present one.'),
      hint('Taking a right away, or setting a password, logs the account out everywhere.')],
    submit: async () => {
      if (rightsOf(await loadAccount(name)) !== rightsOf(account)) throw new Error('Its rights were changed elsewhere. Cancel, and edit it again.');
      return call('accounts/set', { account: name, ...differences(before, rights.read()), ...password.value && { password: password.value } });
    },
  });
  if (saved) await reload();
}

/**
 * @param {string} account
 * @param {Action} reload
 */
export async function renewToken(account, reload) {
  const renewed = await dialog({
    title: `Give ${account} a new token?`, body: h('p', 'The old one stops working at once.'), action: 'Make a new token', danger: true,
    submit: () => call('accounts/set', { account, new_token: true }),
  });
  await reload();
  if (renewed) await showToken(renewed);
}

/** @param {Account} account */
function showToken({ account, token }) {
  const text = input({ readonly: true, value: token });
  text.onfocus = () => text.select();
  return dialog({
    title: `The token of ${account}`, dismiss: 'Done',
    body: [notice('warn', 'Copy it now', 'It is shown this once. If it is lost, make a new one.'),
      field('Token', text, ['Send it as ', h('code', 'Authorization: Bearer'), ', or give it to subcommands as ', h('code', 'REDBEE_HTTP_PASSWORD'), '.'])],
  });
}

export async function changePassword() {
  const old = input({ type: 'password', autocomplete: 'current-password', required: true });
  const [password, again] = [newPassword(), newPassword()];
  const changed = await dialog({
    title: 'Change your password', action: 'Change',
    body: [field('Present password', old), field('New password', password, 'At least 8 characters.'), field('New password again', again),
      hint('You stay logged in here, and are logged out everywhere else.')],
    submit: () => {
      if (password.value !== again.value) throw new Error('The two new passwords differ.');
      return call('accounts/set', { account: me.name, old_password: old.value, password: password.value });
    },
  });
  if (changed) toast('Changed your password.');
}
