// What an import would change.

import { h } from '../core/dom.js';
import { dotted, number, tagNumber } from '../core/words.js';
import { impactView } from '../ui/impact.js';
import { badge, hint, notice } from '../ui/parts.js';

/** @type {Record<keyof ImportCounts, [Tone, string]>} */
const changes = { added: ['good', 'New'], changed: ['warn', 'Changed'], removed: ['bad', 'Removed'], unchanged: ['plain', 'Same'] };
const kinds = /** @type {(keyof ImportCounts)[]} */ (Object.keys(changes));

/**
 * Returns the notes, less those that the columns show themselves.
 * @param {{ notes?: string[], columns?: ImportColumn[] }} file
 */
export const otherNotes = ({ notes = [], columns = [] }) => notes.filter(note => !columns.some(column => column.note === note));

/**
 * The figures come first, since the details may be far below the Import button.
 * @param {ImportResult} result
 * @param {Impact} [impact]
 */
export function importCounts(result, impact) {
  /** @type {(title: string, counts: ImportCounts) => HTMLElement} */
  const line = (title, counts) => h('div.counted', h('strong', title), h('ul.counts', { 'aria-label': title },
    kinds.map(kind => h(`li.${counts[kind] ? changes[kind][0] : 'plain'}`, h('strong', number(counts[kind])), changes[kind][1]))));
  return h('div.totals', line('People', result.people), line('Tags', result), impact && h('div.counted', h('strong', 'Doors'), h('ul.counts.even', { 'aria-label': 'Doors' },
    h(`li.${impact.gained ? 'warn' : 'plain'}`, h('strong', number(impact.gained)), impact.gained === 1 ? 'Person gains' : 'People gain'),
    h(`li.${impact.lost ? 'bad' : 'plain'}`, h('strong', number(impact.lost)), impact.lost === 1 ? 'Person loses' : 'People lose'),
    impact.replaced ? h('li.bad', h('strong', number(impact.replaced)), impact.replaced === 1 ? 'Needs a new tag' : 'Need new tags') : null)));
}

/**
 * @param {ImportResult} result
 * @param {Impact} [impact]
 */
export function importPreview(result, impact) {
  const notes = otherNotes(result);
  return [
    notes.map(note => notice('plain', null, note)),
    impact && impactView(impact),
    changeList('People who change', result.people, true, result.people_preview.map(person => entry(person.name, null, person))),
    changeList('Tags that change', result, false, result.preview.map(tag => entry(tag.person_name, dotted(tagNumber(tag), tag.label), tag))),
  ];
}

/**
 * @param {string} title
 * @param {ImportCounts} counts
 * @param {boolean} open
 * @param {HTMLElement[]} rows
 */
function changeList(title, counts, open, rows) {
  const unlisted = counts.added + counts.changed + counts.removed - rows.length;
  return rows.length > 0 && h('details', { open }, h('summary', title), h('ul.rows', rows), unlisted > 0 && hint(`And ${number(unlisted)} more.`));
}

/**
 * @param {string} name
 * @param {string | null} about
 * @param {{ change: keyof ImportCounts, values?: ValueChange[] }} record
 */
function entry(name, about, { change, values = [] }) {
  return h('li.row', h('div.text', h('p', h('strong', name)), about && hint(about),
    values.map(({ label, was, now }) => hint(`${label}: ${was ? `${was} → ` : ''}${now}`))), badge(...changes[change]));
}
