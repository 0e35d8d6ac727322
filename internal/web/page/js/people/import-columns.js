// Shows how each column of a file is read, and lets the keeper change that.

import { h, fill } from '../core/dom.js';
import { live, readerName } from '../core/live.js';
import { count } from '../core/words.js';
import { select } from '../ui/fields.js';
import { button, lines, notice } from '../ui/parts.js';

/** @type {Record<string, string>} */
const readings = {
  ignore: 'Not read',
  card: 'Number printed on the tag',
  card_hex: 'Printed number, in hex',
  uid: 'UID: ten hex digits',
  tag: 'The reader’s five numbers',
  person: 'Member number',
  name: 'Name',
  first_name: 'First name',
  last_name: 'Last name',
  groups: 'Groups',
  readers: 'Doors, at any hour',
  from: 'First day',
  until: 'Last day',
  from_time: 'Time on the first day',
  until_time: 'Time on the last day',
  status: 'Status, such as active',
  enabled: 'Enabled: no disables',
  disabled: 'Disabled: yes disables',
  archived: 'Archived: only yes counts',
  keeper_ban: 'Banned for good',
  blocked: 'Tag is blocked',
  label: 'Tag’s label',
  barred: 'Doors barred to the tag',
  priority: 'Keyholder',
  import_source: 'Source',
};

/** @param {string} reading */
function readingName(reading) {
  const [kind, did] = reading.split(':');
  if (!did) return readings[kind] ?? 'A tag’s number: choose the kind';
  return `${readerName(Number(did))}: ${kind === 'reader' ? 'yes gives it, no withholds it' : 'only no counts'}`;
}

/** @param {ImportColumn} column */
const titleOf = column => column.header || `Column ${column.letter}`;

/**
 * chosen() returns the request's `columns`: only what the keeper has decided.
 * @param {Action} changed called after a button has made a choice. A list fires its own change event.
 * @param {Record<string, string>} [initial]
 */
export function columnChooser(changed, initial = {}) {
  let chosen = new Map(Object.entries(initial));
  const questions = h('div.stack');
  const summary = h('summary');
  const list = h('ul.rows.readings');
  const details = h('details', summary, list);
  const node = h('div.stack', { hidden: true }, questions, details);

  /** @param {ImportColumn[]} columns */
  function show(columns) {
    /** @param {ImportColumn} column */
    const keyOf = column => {
      const namesakes = columns.filter(other => other.header.toLowerCase() === column.header.toLowerCase());
      return column.header && namesakes.length === 1 ? column.header : column.letter;
    };
    /** @type {(column: ImportColumn, reading: string) => void} */
    const choose = (column, reading) => { chosen.set(keyOf(column), reading); };
    const focused = list.contains(document.activeElement) && document.activeElement?.getAttribute('aria-label');
    const unread = columns.filter(column => column.as === 'ignore').length;

    node.hidden = !columns.length;
    summary.textContent = `${count(columns.length - unread, 'column')} read${unread ? `, ${unread} not read` : ''}`;
    fill(list, columns.map(column => row(column, reading => choose(column, reading))));
    fill(questions, columns.filter(column => column.may_limit || column.proposed).map(column => question(column, reading => {
      choose(column, reading);
      summary.focus({ preventScroll: true }); // the button is about to go
      changed();
    }, () => {
      details.open = true;
      list.querySelectorAll('select')[columns.indexOf(column)].focus();
    })));
    [...list.querySelectorAll('select')].find(control => control.getAttribute('aria-label') === focused)?.focus();
  }

  return {
    node,
    show,
    chosen: () => Object.fromEntries(chosen),
    open() { details.open = true; },
    reset() {
      chosen = new Map();
      details.open = false;
      show([]);
    },
  };
}

/**
 * @param {ImportColumn} column
 * @param {(reading: string) => void} choose
 */
function row(column, choose) {
  const doors = [...live.readers.keys()].map(did => `reader:${did}`);
  const all = [...new Set([...Object.keys(readings), ...doors, column.as])];
  const control = select(all.map(reading => [reading, readingName(reading)]), column.as);
  control.setAttribute('aria-label', `Read ${titleOf(column)} as`);
  control.onchange = () => choose(control.value);
  return h(`li.row${column.may_limit ? '.warn' : ''}`, lines(titleOf(column), column.example), control);
}

/**
 * @param {ImportColumn} column
 * @param {(reading: string) => void} choose
 * @param {Action} showList
 */
function question(column, choose, showList) {
  const { proposed, example } = column;
  const about = titleOf(column);
  if (!column.may_limit && proposed) {
    const door = readerName(Number(proposed.split(':')[1]));
    return notice('plain', `“${about}” is named after a door`, `A no or a blank there withholds ${door}. A yes gives nothing unless you say so.`,
      button('Let a yes give it', () => choose(proposed), { about }));
  }
  return notice('warn', `“${about}” is not read, and may limit access`, example ? `It holds values such as “${example}”.` : 'It is empty.', h('div.buttons',
    proposed ? button(`Read as ${readingName(proposed).split(/[:,]/)[0].toLowerCase()}`, () => choose(proposed), { about }) : button('Choose how', showList, { about }),
    button('Leave it out', () => choose('ignore'), { about, kind: 'quiet' })));
}
