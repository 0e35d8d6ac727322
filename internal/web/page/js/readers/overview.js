// Overview: is all well, the readers' cards, and what has just happened.

import { h, patch } from '../core/dom.js';
import { call } from '../core/api.js';
import { isRestoreProblem, live, readers, watch } from '../core/live.js';
import { may } from '../core/me.js';
import { count, link, listed } from '../core/words.js';
import { button, card, empty, heading, notice } from '../ui/parts.js';
import { toast } from '../ui/toast.js';
import { feed } from '../history/feed.js';
import { addPerson } from '../people/add.js';
import { alarmNotices, isAlarmProblem } from './alarms.js';
import { readerCard, readerTile, unusualNotice } from './card.js';
import { allDoorsButton, lockdownNotices } from './all-doors.js';
import { everyLineUp, isOnOpenLine, placingNotice } from './lines.js';
import { prepareButton } from './prepare.js';
import { reviewRestore } from './restore.js';

// From this many readers on, their cards don't fit on a phone's screen.
const manyReaders = 4;

/**
 * @param {Address} _
 * @param {AbortSignal} signal
 */
export function overview(_, signal) {
  const status = h('div.stack.tight', { role: 'status' });
  const cards = h('div.overview');
  const board = h('ul.board', { 'aria-label': 'All doors' });
  const drawStatus = () => {
    const notices = live.lost ? [] : health(alarms());
    status.hidden = !notices.length;
    patch(status, notices);
  };
  const alarms = alarmNotices(signal, drawStatus);
  watch(signal, () => {
    drawStatus();
    board.hidden = live.readers.size < manyReaders;
    patch(board, !board.hidden && readers().map(readerTile));
    patch(cards, live.readers.size ? h('div.grid', readers().map(reader => readerCard(reader, { linked: true }))) : noReaders());
  });
  return h('div.page',
    heading('Overview', null,
      may('doors') && allDoorsButton(signal),
      may('admin') && button('Look for readers', scan, { symbol: 'refresh', kind: 'square' }),
      may('people') && button('Add a person', addPerson, { symbol: 'plus', kind: 'primary' })),
    board, status, cards,
    card('Latest', h('a.button.quiet', { href: link('history') }, 'All history'), feed(signal)));
}

/** @param {HTMLElement[]} alarms */
function health(alarms) {
  const silent = readers().filter(reader => !reader.online && isOnOpenLine(reader)).map(reader => reader.name);
  // A problem is left out only if a notice of the page's own says as much.
  const said = (/** @type {string} */ text) => (alarms.length && isAlarmProblem(text)) || (silent.length && text.endsWith('not answering. Check the power and the radio.'));
  const notices = [
    ...alarms,
    ...lockdownNotices(),
    ...live.bridge.problems.filter(text => !said(text)).map(problem),
    ...readers().map(unusualNotice),
    offline(silent),
  ].filter(Boolean);
  if (notices.length || !live.readers.size || live.refused) return notices;
  if (!everyLineUp()) return [notice('bad', 'The gateway can’t reach its readers', 'Check that its USB adapter is plugged in.')];
  return [notice('good', 'All is well', live.readers.size === 1 ? 'The reader is answering.' : `All ${live.readers.size} readers are answering.`)];
}

/** @param {string} text */
function problem(text) {
  if (isAlarmProblem(text) || text.endsWith('has not been seen to shut.')) return notice('bad', null, text);
  if (!isRestoreProblem(text)) return placingNotice(text) || notice(everyLineUp() ? 'warn' : 'bad', null, text);
  return notice('warn', 'A backup was restored', 'It may hold tags that were lost since, so no reader’s list is changed until you agree.',
    may('admin') && button('Review the differences', reviewRestore));
}

/** @param {string[]} names */
function offline(names) {
  return names.length && notice('bad', `${listed(names)} ${names.length > 1 ? 'are' : 'is'} not answering`,
    'Check the power and the radio. A reader that has power still opens for the tags that are stored on it.');
}

async function scan() {
  toast('Looking for readers. This takes up to 15 seconds.');
  const { items } = await call('scan');
  toast(`${count(items.filter(reader => reader.online).length, 'reader')} answered.`);
}

function noReaders() {
  return h('div.card', { key: 'none' }, empty('waves', 'No reader yet',
    'Plug a RedBee reader, or the XBee radio that talks to it, into the gateway’s USB port, and give the reader power. It then shows up here.',
    live.addon ? may('admin') && h('p', prepareButton()) : h('p', 'On the gateway, ', h('code', 'redbee setup'), ' prepares a new reader for the radio, ',
      h('code', 'redbee doctor'), ' finds out why one is silent, and ', h('code', 'redbee demo'), ' lets you try all this without one.'),
    may('admin') && button('Look for readers', scan, { symbol: 'refresh' })));
}
