// Sets how the fetched list is read, and applies it, after a dry run has shown what that would change.

import { h, fill } from '../core/dom.js';
import { answerTo, call } from '../core/api.js';
import { count } from '../core/words.js';
import { confirm, dialog } from '../ui/dialog.js';
import { skeleton } from '../ui/loader.js';
import { button, hint } from '../ui/parts.js';
import { showConfirmations } from './confirmations.js';
import { columnChooser } from './import-columns.js';
import { importOptions } from './import-options.js';
import { importCounts, importPreview } from './import-preview.js';

/** @param {MembersStatus} status */
export async function reviewFetched({ choices }) {
  const options = importOptions(choices);
  const columns = columnChooser(refresh, choices.columns);
  const status = h('div.stack', { role: 'status' });
  const preview = h('div.stack');
  const body = h('div.stack.import', { onchange: refresh },
    hint('This is what the list would change. Your choices hold for every later fetch too.'),
    options.ofFile, status, columns.node, options.ofPeople, preview);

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
    const request = { columns: columns.chosen(), date_order, sheet, default_readers };
    try {
      const answer = await answerTo('members/set', { ...request, dry_run: true });
      if (!isLatest()) return;
      shown = { request, answer };
      describe(answer.result);
      fill(status, importCounts(answer.result, answer.impact));
      fill(preview, importPreview(answer.result, answer.impact));
    } catch (error) {
      const outline = error.code === 'invalid' && await call('members/set', { ...request, columns_only: true }).catch(() => null);
      if (!isLatest()) return;
      if (outline) describe(outline);
      if (outline) columns.open();
      fill(status, options.questionFor(error) ?? h('p.fault', error.message),
        outline && Object.keys(request.columns).length > 0 && button('Forget my choices of columns', () => { columns.reset(); refresh(); }));
    }
  }

  /** @param {ImportResult} result */
  function describe(result) {
    columns.show(result.columns);
    options.show(result);
  }

  async function submit() {
    if (status.querySelector('.loading')) return false; // no one has seen the changes yet
    if (!shown) throw new Error('Nothing was changed: see the message above.');
    const { request, answer } = shown;
    const force = answer.result.needs_force;
    const lost = answer.impact?.lost ?? 0;
    if (force && !await confirm(`Take a door from ${count(lost, 'person', 'people')}?`, 'Check first that the list is whole.', 'Apply the list')) return false;
    try {
      // The file is fetched again, so the loss that was shown is the most that is allowed.
      return await call('members/set', { ...request, force, max_lost: lost, if_revision: answer.revision });
    } catch (error) {
      refresh();
      throw ['conflict', 'needs_force'].includes(error.code) ? new Error('Something changed meanwhile, so nothing was applied. Look at the changes again.') : error;
    }
  }

  options.onSheet(columns.reset);
  refresh();
  if (await dialog({ title: 'Review the member list', action: 'Apply', submit, body, trivial: true })) await showConfirmations('Applied');
}
