// Shows how each column of a file is read, and lets the keeper change that.

import { h, fill } from '../core/dom.js';
import { live, readerName } from '../core/live.js';
import { count } from '../core/words.js';
import { select } from '../ui/fields.js';
import { button, lines, notice } from '../ui/parts.js';
import { wordQuestions, wordRow } from './import-words.js';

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
  tag_status: 'Tag’s status: no blocks it',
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
 * chosen() and values() return the request's `columns` and `values`: only what the keeper has decided.
 * @param {Action} changed called after a button has made a choice. A list fires its own change event.
 * @param {Record<string, string>} [initial]
 * @param {Record<string, Record<string, string>>} [initialValues]
 */
export function columnChooser(changed, initial = {}, initialValues = {}) {
  let chosen = new Map(Object.entries(initial));
  let values = new Map(Object.entries(initialValues));
  /** @type {string[]} */
  let undecided = [];
  const questions = h('div.stack');
  const summary = h('summary');
  const list = h('ul.rows.readings');
  const details = h('details', summary, list);
  const wordList = h('ul.rows.readings');
  const wordDetails = h('details', h('summary', 'What the words mean'), wordList);
  const node = h('div.stack', { hidden: true }, questions, details, wordDetails);

  function answered() {
    summary.focus({ preventScroll: true }); // the button is about to go
    changed();
  }

  /**
   * @param {ImportColumn[]} columns
   * @param {ImportWord[]} [found]
   * @param {number} [noStatus]
   */
  function show(columns, found = [], noStatus = 0) {
    /** @param {ImportColumn} column */
    const keyOf = column => {
      const namesakes = columns.filter(other => other.header.toLowerCase() === column.header.toLowerCase());
      return column.header && namesakes.length === 1 ? column.header : column.letter;
    };
    /** @type {(column: ImportColumn, reading: string) => void} */
    const choose = (column, reading) => {
      chosen.set(keyOf(column), reading);
      values.delete(keyOf(column)); // read another way, a yes may mean the opposite
    };
    const words = columns.flatMap(column => found.filter(word => word.letter === column.letter).map(word => ({
      ...word,
      as: column.as,
      /** @param {string} meaning */
      choose: meaning => { values.set(keyOf(column), { ...values.get(keyOf(column)), [word.word]: meaning }); },
    })));
    const focused = node.contains(document.activeElement) && document.activeElement?.getAttribute('aria-label');
    const unread = columns.filter(column => column.as === 'ignore').length;

    undecided = columns.filter(column => column.may_limit).map(titleOf);
    node.hidden = !columns.length;
    wordDetails.hidden = !words.length;
    summary.textContent = `${count(columns.length - unread, 'column')} read${unread ? `, ${unread} not read` : ''}`;
    fill(list, columns.map(column => row(column, reading => choose(column, reading))));
    fill(wordList, words.map(wordRow));
    fill(questions, wordQuestions(words, noStatus, answered), columns.filter(column => column.may_limit || column.proposed).map(column => question(column, reading => {
      choose(column, reading);
      answered();
    }, () => {
      details.open = true;
      list.querySelectorAll('select')[columns.indexOf(column)].focus();
    })));
    [...node.querySelectorAll('select')].find(control => control.getAttribute('aria-label') === focused)?.focus();
  }

  return {
    node,
    show,
    chosen: () => Object.fromEntries(chosen),
    values: () => Object.fromEntries(values),
    undecided: () => undecided,
    open() { details.open = true; },
    reset() {
      chosen = new Map();
      values = new Map();
      details.open = wordDetails.open = false;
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
