// Imports a spreadsheet, after a dry run has shown what it would change.

import { h, fill } from '../core/dom.js';
import { answerTo, call } from '../core/api.js';
import { count, number } from '../core/words.js';
import { confirm, dialog } from '../ui/dialog.js';
import { field } from '../ui/fields.js';
import { skeleton } from '../ui/loader.js';
import { notice } from '../ui/parts.js';
import { showConfirmations } from './confirmations.js';
import { columnChooser } from './import-columns.js';
import { importOptions } from './import-options.js';
import { importCounts, importPreview } from './import-preview.js';

// The gateway's limit for its own export. It names the lower one for other files itself.
const mostMiB = 64;

/** @typedef {{ request: object, answer: Answer<ImportResult> }} Rehearsal */

/**
 * The bytes go as they are, since the gateway works out the format and the encoding.
 * @param {File} file
 * @returns {Promise<string>}
 */
function base64(file) {
  if (!file.size) throw new Error('That file is empty.');
  if (file.size > mostMiB << 20) throw new Error('That file is too large. Split it, and import each part.');
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).slice(String(reader.result).lastIndexOf(',') + 1));
    reader.onerror = () => reject(new Error('That file can’t be read. Choose it again.'));
    reader.readAsDataURL(file);
  });
}

/** @param {string} condition */
const waitsFor = condition => notice('plain', null, `This file can be imported once ${condition}.`);

/** @param {Action} reload */
export async function importFile(reload) {
  const file = h('input', { type: 'file', accept: '.csv,.tsv,.txt,.xlsx,text/csv' });
  const options = importOptions();
  const columns = columnChooser(refresh);
  const status = h('div.stack', { role: 'status' });
  const preview = h('div.stack');
  const body = h('div.stack.import', { onchange: refresh },
    field('File', file, 'Excel or CSV, with a row for each tag under headers such as name, card, groups and until. Nothing changes until you press Import.'),
    options.ofFile, status, columns.node, options.ofPeople, preview);

  // The gateway takes one import at a time, so dry runs queue, and only the last one asked for is shown.
  let queue = Promise.resolve();
  let asked = 0;
  /** @type {Rehearsal | null} */
  let shown = null;
  /** @type {Promise<ImportResult> | undefined} */
  let saving;

  function refresh() {
    const turn = ++asked;
    shown = null;
    fill(preview);
    fill(status, file.files?.length && skeleton());
    queue = queue.then(() => rehearse(() => turn === asked));
  }

  /** @param {() => boolean} isLatest */
  async function rehearse(isLatest) {
    if (!isLatest() || !file.files?.length) return;
    let request;
    try {
      request = { csv_base64: await base64(file.files[0]), columns: columns.chosen(), values: columns.values(), ...options.read() };
      const answer = await answerTo('tags/import', { ...request, dry_run: true });
      if (!isLatest()) return;
      shown = { request, answer };
      describe(answer.result);
      fill(status, columns.undecided().length ? waitsFor('each column below that may limit access is read or left out') : importCounts(answer.result, answer.impact));
      fill(preview, importPreview(answer.result, answer.impact));
    } catch (error) {
      const outline = request && error.code === 'invalid' && await call('tags/import', { ...request, columns_only: true }).catch(() => null);
      if (!isLatest()) return;
      if (outline) describe(outline);
      const asksWords = outline && outline.words?.some(word => word.unknown);
      if (outline && !asksWords) columns.open();
      fill(status, asksWords ? waitsFor('you have said what the words below mean') : options.questionFor(error) ?? h('p.fault', error.message));
    }
  }

  /** @param {ImportResult} result */
  function describe(result) {
    columns.show(result.columns, result.words, result.no_status);
    options.show(result);
  }

  file.onclick = () => { // else choosing the same file again, now mended, would go unnoticed
    file.value = '';
    file.dispatchEvent(new Event('change', { bubbles: true }));
  };
  file.onchange = () => {
    options.reset();
    columns.reset();
  };
  options.onSheet(columns.reset);

  async function submit() {
    if (status.querySelector('.loading')) return false; // no one has seen the changes yet
    if (!shown) throw new Error(file.files?.length ? 'Nothing was imported: see the message above.' : 'Choose a file first.');
    if (columns.undecided().length) throw new Error(`Nothing was imported. First decide on ${columns.undecided().map(title => `“${title}”`).join(', ')}.`);
    const { request, answer } = shown;
    if (!await confirmRemovals(answer.result)) return false;
    const release = holdOpen(body);
    fill(status, notice('plain', null, 'Importing. This can’t be stopped.'));
    try {
      saving = call('tags/import', { ...request, strict: true, if_revision: answer.revision });
      return await saving;
    } catch (error) {
      if (!body.isConnected) throw error;
      saving = undefined;
      refresh();
      throw error.code === 'conflict' ? new Error('Something else was changed meanwhile, so nothing was imported. Look at the changes again.') : error;
    } finally {
      release();
    }
  }

  await dialog({ title: 'Import people and tags', action: 'Import', submit, body });
  const result = await saving?.finally(reload); // a browser may close a dialog that is held open
  if (!result) return reload();
  const { people } = result;
  await showConfirmations('Imported', `${count(result.added, 'tag')} added, ${number(result.changed)} changed, ${number(result.removed)} removed. `
    + `${count(people.added, 'person', 'people')} added, ${number(people.changed)} changed, ${number(people.removed)} removed.`);
}

/** @param {ImportResult} result */
async function confirmRemovals({ removed, people }) {
  const what = [removed && count(removed, 'tag'), people.removed && count(people.removed, 'person', 'people')].filter(Boolean).join(' and ');
  return !what || confirm(`Remove ${what}?`, 'They are not in the file. This can’t be undone.', 'Import and remove');
}

/**
 * Keeps a dialog from being changed or dismissed, until the returned function is called.
 * An import that has been sent can't be called back.
 * @param {HTMLElement} body
 */
function holdOpen(body) {
  const node = /** @type {HTMLDialogElement} */ (body.closest('dialog'));
  const held = [.../** @type {NodeListOf<HTMLButtonElement>} */ (node.querySelectorAll('input, select, button[type=button]'))].filter(control => !control.disabled);
  const holding = new AbortController();
  node.addEventListener('cancel', event => event.preventDefault(), { signal: holding.signal });
  for (const control of held) control.disabled = true;
  return () => {
    holding.abort();
    for (const control of held) control.disabled = false;
  };
}
