// The one way to save an edit: rehearse it, show what the keeper can't see, and save just what was rehearsed.

import { h } from '../core/dom.js';
import { answerTo } from '../core/api.js';
import { confirm, dialog } from './dialog.js';
import { impactView } from './impact.js';
import { notice } from './parts.js';

const mostTries = 10;

/** @param {Impact} impact */
const touchesNoOne = ({ gained, lost, replaced }) => !gained && !lost && !replaced;

/**
 * For an edit that is plainly about one person.
 * @param {Impact} impact
 */
export const touchesOnePerson = ({ gained, lost, items }) => gained <= 1 && lost <= 1 && new Set(items.map(item => item.person)).size <= 1;

/**
 * Resolves to the gateway's answer, or to false if the keeper turned back. Any edit anywhere changes the revision,
 * so a conflict only starts the rehearsal again: the keeper hears of it if check() throws or the impact differs.
 * @template {string} Operation
 * @param {Operation} operation
 * @param {object} request
 * @param {SaveOptions<ResultOf<Operation>>} [options]
 * @returns {Promise<Answer<ResultOf<Operation>> | false>}
 */
export async function saveEdit(operation, request, options = {}) {
  const { check, send = fields => answerTo(operation, fields), force = askForce, done = 'Saved, but note this' } = options;
  const agrees = reviewer(options);
  let forced = false;
  for (let tries = 0; tries < mostTries; tries++) {
    const fields = forced ? { ...request, force: true } : request;
    try {
      // The check follows the rehearsal, so the revision covers what it saw. Its complaint is the plainer of the two.
      const { revision, impact, message = '' } = await answerTo(operation, { ...fields, dry_run: true }).finally(check);
      const warning = await options.remark?.(message) ?? '';
      if (!await agrees(/** @type {Impact} */ (impact), warning)) return false;
      const answer = await send({ ...fields, if_revision: revision });
      // The keeper has just agreed to the first two, and showConfirmations says the third.
      const news = [impact?.undone, warning, impact?.shut_out].reduce((text = '', said = '') => text.replace(said, ''), answer.message)?.trim();
      if (news) await dialog({ title: done, body: notice('warn', null, news), dismiss: 'OK' });
      return { ...answer, impact };
    } catch (error) {
      if (error.code === 'conflict') continue;
      if (error.code !== 'needs_force' || forced) throw error;
      forced = await force(error.message);
      if (!forced) return false;
    }
  }
  throw new Error('Other changes kept coming in, so this one was not saved. Try again.');
}

/** @param {string} warning */
const askForce = warning => confirm('Save it anyway?', warning, 'Save anyway');

/**
 * Returns a function that asks about an impact, unless there is nothing to say or the keeper has agreed to just that.
 * @param {Omit<SaveOptions<unknown>, 'send'>} options
 */
function reviewer({ isPlain = touchesNoOne, ask }) {
  /** @type {string | undefined} */
  let agreed;
  return async (/** @type {Impact} */ impact, /** @type {string} */ warning) => {
    const shown = !isPlain(impact) || impact.unlocks.length || impact.undone ? impact : null;
    const question = JSON.stringify([shown, warning]);
    if (question === agreed || !(shown || warning || (ask && !agreed))) return true;
    const body = [
      agreed && notice('warn', null, 'Something was changed elsewhere while you were reading. This is what your change does now.'),
      ask && h('p', ask.text), warning && notice('warn', null, warning), shown && impactView(shown),
    ];
    agreed = question;
    return Boolean(await dialog({
      title: ask?.title ?? 'Check what this changes', action: ask?.action ?? 'Go ahead', dismiss: ask ? 'Cancel' : 'Back',
      danger: Boolean(ask || impact.unlocks.length), body, submit: async () => true,
    }));
  };
}
