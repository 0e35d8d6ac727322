// What a keeper has to settle about the fetched list.

import { h } from '../core/dom.js';
import { number } from '../core/words.js';

const mostShown = 5;

/**
 * The others are questions, which the columns and their words ask themselves.
 * @param {MembersDoubt} doubt
 */
export const needsOnlyYes = ({ code }) => code !== 'column_undecided' && code !== 'unknown_word';

/** @param {MembersDoubt[]} doubts */
export function doubtList(doubts) {
  return doubts.length > 0 && h('ul.doubts', doubts.slice(0, mostShown).map(doubt => h('li', doubt.text)),
    doubts.length > mostShown && h('li', `And at least ${number(doubts.length - mostShown)} more.`));
}
