// Sets how the fetched list is read, and applies it, after a dry run has shown what that would change.

import { h, fill } from '../core/dom.js';
import { answerTo, call } from '../core/api.js';
import { count } from '../core/words.js';
import { confirm, dialog } from '../ui/dialog.js';
import { checkbox, choice } from '../ui/fields.js';
import { skeleton } from '../ui/loader.js';
import { button, hint, notice } from '../ui/parts.js';
import { showConfirmations } from './confirmations.js';
import { doubtList, needsOnlyYes } from './fetched-doubts.js';
import { columnChooser } from './import-columns.js';
import { importOptions } from './import-options.js';
import { importCounts, importPreview } from './import-preview.js';

/** @param {MembersStatus} status */
export async function reviewFetched({ choices }) {
  const options = importOptions(choices);
  const columns = columnChooser(refresh, choices.columns, choices.values);
  const accept = checkbox(false);
  const doubts = h('div.stack');
  const acceptance = h('div', { hidden: true }, choice(accept, 'Accept the list as it is', 'These doubts end, and faulty rows stay left out.'));
  const status = h('div.stack', { role: 'status' });
  const preview = h('div.stack');
  const body = h('div.stack.import', { onchange: refresh },
    hint('This is what the list would change. Your choices hold for every later fetch too.'),
    options.ofFile, status, columns.node, doubts, acceptance, options.ofPeople, preview);

  // Each dry run downloads the file, so they queue, and only the last one asked for is run.
  let queue = Promise.resolve();
  let asked = 0;
  /** @type {{ request: object, answer: Answer<MembersResult> } | null} */
  let shown = null;

  function refresh() {
    const turn = ++asked;
    shown = null;
    fill(preview);
    fill(status, skeleton());
    queue = queue.then(() => rehearse(() => turn === asked));
  }

  /** @param {() => boolean} isLatest */
  async function rehearse(isLatest) {
    if (!isLatest()) return;
    const { date_order, sheet, default_readers } = options.read();
    const request = { columns: columns.chosen(), values: columns.values(), date_order, sheet, default_readers, force: accept.checked };
    try {
      const answer = await answerTo('members/set', { ...request, dry_run: true });
      if (!isLatest()) return;
      shown = { request, answer };
      describe(answer.result);
      showDoubts(answer.result);
      fill(status, answer.result.held ? notice('warn', null, 'Only the list’s cancellations apply until each column below is read or left out.')
        : importCounts(answer.result, answer.impact));
      fill(preview, importPreview(answer.result, answer.impact));
    } catch (error) {
      const outline = error.code === 'invalid' && await call('members/set', { ...request, columns_only: true }).catch(() => null);
      if (!isLatest()) return;
      if (outline) describe(outline);
      if (outline) columns.open();
      showDoubts({ doubts: [] });
      fill(status, options.questionFor(error) ?? h('p.fault', error.message),
        outline && Object.keys(request.columns).length > 0 && button('Forget my choices of columns', () => { columns.reset(); refresh(); }));
    }
  }

  /** @param {ImportResult} result */
  function describe(result) {
    columns.show(result.columns, result.words, result.no_status);
    options.show(result);
  }

  /**
   * A list that needs force is accepted by the question that Apply asks. Other doubts may be left open.
   * @param {Pick<MembersResult, 'doubts'> & Partial<MembersResult>} result
   */
  function showDoubts(result) {
    const open = result.doubts.filter(needsOnlyYes);
    acceptance.hidden = !open.length || Boolean(result.held || result.needs_force);
    accept.checked &&= !acceptance.hidden;
    fill(doubts, open.length > 0 && notice('warn', 'In doubt', null, doubtList(open)));
    if (open.some(({ value = '' }) => /^\d\d?\D\d\d?\D\d/.test(value))) options.askDateOrder();
  }

  async function submit() {
    if (status.querySelector('.loading')) return false; // no one has seen the changes yet
    if (!shown) throw new Error('Nothing was changed: see the message above.');
    const { request, answer } = shown;
    const { needs_force: needsForce, doubts: found } = answer.result;
    const { gained = 0, lost = 0, replaced = 0 } = answer.impact ?? {};
    const effect = `${count(gained, 'person gains', 'people gain')} a door or hours, and ${count(lost, 'person loses', 'people lose')} some.`;
    if (needsForce && !await confirm('Accept the list as it is?', `${found.filter(needsOnlyYes)[0].text} ${effect}`, 'Apply the list')) return false;
    try {
      // The file is fetched again, so the changes that were shown are the most that is allowed.
      return await call('members/set', { ...request, ...needsForce && { force: true }, max_lost: lost + replaced, max_gained: gained, if_revision: answer.revision });
    } catch (error) {
      refresh();
      throw ['conflict', 'needs_force'].includes(error.code) ? new Error('Something changed meanwhile, so nothing was applied. Look at the changes again.') : error;
    }
  }

  options.onSheet(columns.reset);
  refresh();
  const result = await dialog({ title: 'Review the member list', action: 'Apply', submit, body, trivial: true });
  if (result) await showConfirmations(result.held ? 'Saved, but the list is still held' : 'Applied');
}
