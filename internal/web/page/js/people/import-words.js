// Asks what the words in a file's columns of yes and no mean, and lets the keeper change that.

import { h } from '../core/dom.js';
import { count } from '../core/words.js';
import { select } from '../ui/fields.js';
import { button, lines, notice } from '../ui/parts.js';

/** @typedef {ImportWord & { as: string, choose: (meaning: string) => void }} Word */

/**
 * Under “Suspended” a yes keeps out, so the choices say what they do.
 * @param {Word} word
 * @returns {[string, string][]}
 */
function meaningsOf({ as }) {
  if (as === 'priority') return [['yes', 'Yes'], ['no', 'No']];
  if (['disabled', 'archived', 'blocked', 'keeper_ban'].includes(as)) return [['no', 'Lets in'], ['yes', 'Keeps out']];
  return [['yes', 'Lets in'], ['no', 'Keeps out']];
}

/** @param {Word} word */
const nameOf = ({ word, header }) => `${word ? `“${word}”` : 'a blank'} under “${header}”`;

/** @param {Word} word */
export function wordRow(word) {
  const neither = word.unknown ? 'Choose one' : (!word.word || !word.means) && 'Says nothing';
  const control = select(neither ? [['', neither], ...meaningsOf(word)] : meaningsOf(word), word.means);
  control.setAttribute('aria-label', `Meaning of ${nameOf(word)}`);
  control.onchange = () => word.choose(control.value);
  return h(`li.row${word.unknown ? '.warn' : ''}`, lines(word.word || '(blank)', `${word.header}, ${count(word.rows, 'row')}`), control);
}

/**
 * The first few that are open. The next ones come as these are answered.
 * @param {Word[]} words
 * @param {number} noStatus how many new people a blank lets in
 * @param {Action} changed
 */
export function wordQuestions(words, noStatus, changed) {
  const mostAtOnce = 5;
  /** @param {Word} word */
  const isOpenBlank = word => noStatus > 0 && !word.word && !word.means && ['status', 'enabled'].includes(word.as);
  return words.filter(word => word.unknown || isOpenBlank(word)).slice(0, mostAtOnce).map(word => notice('warn', `What does ${nameOf(word)} mean?`,
    word.unknown ? `It is in ${count(word.rows, 'row')}.` : `Unless you say otherwise, it lets in ${count(noStatus, 'new person', 'new people')}.`,
    h('div.buttons', meaningsOf(word).map(([meaning, label]) => button(label, () => {
      word.choose(meaning);
      changed();
    }, { about: nameOf(word) })))));
}
