// The choices of an import beside its columns. Each appears only once the file makes it matter.

import { h, fill } from '../core/dom.js';
import { live } from '../core/live.js';
import { count } from '../core/words.js';
import { checkbox, choice, choices, controls, field, input, select } from '../ui/fields.js';
import { notice } from '../ui/parts.js';

/** @param {MembersChoices} [saved] those of the fetched list, which always replaces and has its own source */
export function importOptions(saved) {
  const replace = checkbox(false);
  const source = input({ maxlength: 100 });
  const sourceField = field('Name of this list (optional)', source,
    'If people come from several lists, name this one. Its people are marked, and only those so marked are removed.');
  const order = choices('radio', 'What does 01/02/2027 mean in this file?', [['dmy', '1 February'], ['mdy', 'January 2']], [saved?.date_order]);
  const sheets = h('div', { hidden: true });
  const groupsOnly = checkbox(false);
  const groupsChoice = h('div', { hidden: true });
  const doors = h('div', { hidden: true });
  /** @type {HTMLSelectElement | undefined} */
  let sheet;
  /** @type {(() => number[]) | undefined} */
  let chosenDoors;

  order.hidden = !saved?.date_order;
  sourceField.hidden = true;
  replace.onchange = () => { sourceField.hidden = !replace.checked && !source.value; };
  source.onkeydown = event => { // Enter shows the changes, and doesn't make them
    if (event.key !== 'Enter') return;
    event.preventDefault();
    source.blur();
  };

  /** @param {ImportResult} result */
  function show({ sheets: names = [], defaulted, default_readers: defaults, beyond_groups: beyond }) {
    if (!sheet && names.length > 1) {
      sheet = select([['', 'Choose one'], ...names.map(name => [name, name])], names.find(name => name === saved?.sheet));
      fill(sheets, field('Sheet', sheet));
      sheets.hidden = false;
    }
    const decided = [...live.readers.values()].filter(reader => reader.settings.access === 'gateway');
    doors.hidden = !(defaulted || saved) || !decided.length;
    if (!doors.hidden && !chosenDoors) {
      const boxes = choices('checkbox', `Doors for ${saved ? '' : 'new '}people who have no doors or groups in the file`,
        decided.map(reader => /** @type {[number, string]} */ ([reader.did, reader.name])), saved?.default_readers ?? defaults);
      chosenDoors = boxes.chosen;
      fill(doors, boxes);
    }
    groupsChoice.hidden = !beyond || Boolean(saved);
    if (!groupsOnly.isConnected) fill(groupsChoice, choice(groupsOnly, 'Leave people only the doors and hours of their groups', ' '));
    const help = groupsChoice.querySelector('.hint');
    if (help) help.textContent = `Doors of their own open at any hour for ${count(beyond, 'person', 'people')} in the file.`;
  }

  return {
    ofFile: h('div.stack', !saved && choice(replace, 'Also remove tags that are not in the file', 'A person goes with their last tag.'), sourceField, sheets, order),
    ofPeople: [doors, groupsChoice],
    show,
    read: () => ({
      replace: replace.checked, source: source.value, date_order: order.chosen()[0], sheet: sheet?.value,
      default_readers: chosenDoors?.(), groups_only: groupsOnly.checked,
    }),
    askDateOrder() { order.hidden = false; },
    /** @param {Action} listener */
    onSheet(listener) { sheets.onchange = listener; },
    /**
     * Turns a refusal that one of these choices answers into a question.
     * @param {Failure} error
     */
    questionFor(error) {
      if (sheet && !sheet.value) return notice('warn', null, 'This workbook has several lists. Choose the sheet to import.');
      if (error.field !== 'date_order') return null;
      order.hidden = false;
      return notice('warn', null, 'The dates in this file can be read in two ways. Say which is meant.');
    },
    reset() {
      sheet = chosenDoors = undefined;
      for (const part of [sheets, order, doors, groupsChoice]) part.hidden = true;
      for (const box of [...controls(order), groupsOnly]) box.checked = false;
    },
  };
}
