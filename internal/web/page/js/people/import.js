// Imports a spreadsheet, after a dry run has shown what it would change.

import { h, fill } from '../core/dom.js';
import { call } from '../core/api.js';
import { count, dotted, number, ownerName } from '../core/words.js';
import { confirm, dialog } from '../ui/dialog.js';
import { checkbox, choice, choices, field } from '../ui/fields.js';
import { skeleton } from '../ui/loader.js';
import { badge, hint, lines, notice } from '../ui/parts.js';
import { showConfirmations } from './confirmations.js';

const mostMiB = 24;
const changes = { added: ['good', 'New'], changed: ['warn', 'Changed'], removed: ['bad', 'Removed'], unchanged: ['plain', 'Same'] };

// The bytes go as they are, since the gateway works out the encoding.
function base64(file) {
  if (!file.size) throw new Error('That file is empty.');
  if (file.size > mostMiB << 20) throw new Error(`That file is over ${mostMiB} MiB. Split it, and import each part.`);
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.slice(reader.result.lastIndexOf(',') + 1));
    reader.onerror = () => reject(new Error('That file can’t be read. Choose it again.'));
    reader.readAsDataURL(file);
  });
}

export async function importFile(reload) {
  const file = h('input', { type: 'file', accept: '.csv,.tsv,.txt,text/csv' });
  const replace = checkbox(false);
  const order = choices('radio', 'What does 01/02/2027 mean in this file?', [['dmy', '1 February'], ['mdy', 'January 2']], []);
  const preview = h('div.stack', { role: 'status' });
  order.hidden = true;

  // The gateway takes one import at a time, so dry runs queue. Each resolves to what it showed, or to null.
  let rehearsal = Promise.resolve(null);
  async function rehearse() {
    if (!file.files.length) return fill(preview);
    fill(preview, skeleton());
    try {
      const request = { csv_base64: await base64(file.files[0]), replace: replace.checked, date_order: order.chosen()[0] };
      const result = await call('tags/import', { ...request, dry_run: true });
      fill(preview, summary(result));
      return { request, result };
    } catch (error) {
      const asksOrder = error.message.includes('date_order');
      if (asksOrder) order.hidden = false;
      fill(preview, asksOrder ? notice('warn', null, 'The dates in this file can be read in two ways. Say which is meant.') : h('p.fault', error.message));
      return null;
    }
  }
  const onchange = () => { rehearsal = rehearsal.then(rehearse); };
  file.onclick = () => { // else choosing the same file again, now mended, would go unnoticed
    file.value = '';
    onchange();
  };
  file.onchange = () => {
    order.hidden = true;
    for (const radio of order.elements) radio.checked = false;
  };

  async function submit() {
    if (preview.querySelector('.loading')) return false; // no one has seen the changes yet
    const shown = await rehearsal;
    if (!shown) throw new Error(file.files.length ? 'Nothing was imported: see the message above.' : 'Choose a file first.');
    const { removed } = shown.result;
    if (removed && !await confirm(`Remove ${count(removed, 'tag')}?`, 'They are not in the file. This can’t be undone.', 'Import and remove')) return false;
    return call('tags/import', shown.request);
  }

  const result = await dialog({
    title: 'Import people and tags', action: 'Import', submit,
    body: h('div.stack', { onchange },
      field('CSV file', file, 'A row for each tag, under headers such as name, card, groups and until. Nothing changes until you press Import.'),
      choice(replace, 'Also remove tags that are not in the file'), order, preview),
  });
  await reload();
  if (result) await showConfirmations('Imported', `${count(result.added, 'tag')} added, ${number(result.changed)} changed, ${number(result.removed)} removed.`);
}

function summary(result) {
  const unlisted = result.added + result.changed + result.removed - result.preview.length;
  return [
    h('ul.counts', Object.entries(changes).map(([key, [tone, label]]) => h(`li.${result[key] ? tone : 'plain'}`, h('strong', number(result[key])), label))),
    result.notes.map(note => notice('plain', null, note)),
    h('ul.rows', { 'aria-live': 'off' }, result.preview.map(tag =>
      h('li.row', lines(ownerName(tag), dotted(tag.card, tag.label, tag.fields?.join(', '))), badge(...changes[tag.change])))),
    unlisted > 0 && hint(`And ${number(unlisted)} more.`),
  ];
}
