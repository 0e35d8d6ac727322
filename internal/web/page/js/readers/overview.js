// Overview: is all well, the readers' cards, and what has just happened.

import { h, patch } from '../core/dom.js';
import { call } from '../core/api.js';
import { live, onlyScans, readers, watch } from '../core/live.js';
import { may } from '../core/me.js';
import { count, link, listed } from '../core/words.js';
import { button, card, empty, heading, notice } from '../ui/parts.js';
import { toast } from '../ui/toast.js';
import { feed } from '../history/feed.js';
import { addPerson } from '../people/add.js';
import { addReaderButton } from './add.js';
import { isAlarmProblem, watchAlarms } from './alarms.js';
import { readerCard, readerTile, unusualNotice } from './card.js';
import { allDoorsButton, lockdownNotice } from './all-doors.js';
import { isRedBee } from './kinds.js';
import { hasLines, isOnOpenLine, placingNotice } from './lines.js';
import { prepareButton } from './prepare.js';
import { reviewRestore } from './restore.js';

// From this many readers on, their cards don't fit on a phone's screen.
const manyReaders = 4;

/**
 * @param {Address} _
 * @param {AbortSignal} signal
 */
export function overview(_, signal) {
  const urgent = h('div.stack.tight', { role: 'status' });
  const status = h('div.stack.tight', { role: 'status' });
  const cards = h('div.overview');
  const board = h('ul.board', { 'aria-label': 'All doors' });
  const add = button('Add a person', addPerson, { symbol: 'plus', kind: 'primary' });
  const alarms = watchAlarms(signal, draw);

  function draw() {
    const waiting = live.lost ? [] : alarms.notices();
    const notices = live.lost ? [] : health(waiting.length > 0);
    urgent.hidden = !waiting.length;
    patch(urgent, waiting);
    status.hidden = !notices.length;
    patch(status, notices);
    add.hidden = live.readers.size > 0 && onlyScans();
    board.hidden = live.readers.size < manyReaders;
    patch(board, !board.hidden && readers().map(reader => readerTile(reader, !live.lost && alarms.isAt(reader.did))));
    patch(cards, live.readers.size ? h('div.grid', readers().map(reader => readerCard(reader, { linked: true }))) : noReaders());
  }

  watch(signal, draw);
  return h('div.page',
    heading('Overview', null,
      may('doors') && allDoorsButton(signal),
      may('admin') && (hasLines() ? button('Look for readers', scan, { symbol: 'refresh', kind: 'square' }) : addReaderButton('Add a reader')),
      may('people') && add),
    urgent, board, status, cards,
    card('Latest', h('a.button.quiet', { href: link('history') }, 'All history'), feed(signal)));
}

/** @param {boolean} alarmsShown */
function health(alarmsShown) {
  const { problem_details: problems, summary } = live.bridge;
  const silent = readers().filter(reader => !reader.online && isOnOpenLine(reader));
  // A problem is left out only if a notice of the page's own says as much.
  const said = (/** @type {Problem} */ one) => (alarmsShown && isAlarmProblem(one)) || (silent.length && one.code === 'doors_silent');
  const notices = [
    lockdownNotice(),
    ...problems.filter(one => !said(one)).map(problemNotice),
    ...readers().map(unusualNotice),
    offline(silent),
  ].filter(Boolean);
  if (notices.length || alarmsShown || !live.readers.size || live.refused) return notices;
  return [notice(summary.level, summary.state, summary.detail)];
}

/** @param {Problem} problem */
function problemNotice(problem) {
  const name = live.readers.get(problem.did ?? 0)?.name;
  if (problem.code !== 'restored') return placingNotice(problem) || notice(problem.level, name && !problem.text.includes(name) ? name : null, problem.text);
  return notice('warn', 'A backup was restored', 'It may hold tags that were lost since, so no reader’s list is changed until you agree.',
    may('admin') && button('Review the differences', reviewRestore));
}

/** @param {Reader[]} silent */
function offline(silent) {
  const names = silent.map(reader => reader.name);
  return names.length && notice('bad', `${listed(names)} ${names.length > 1 ? 'are' : 'is'} not answering`,
    `Check the power and the ${silent.every(isRedBee) ? 'radio' : 'connection'}.${
      silent.some(({ can }) => can?.stored !== 0) ? ' A reader that has power still opens for the tags that are stored on it.' : ''}`);
}

async function scan() {
  toast('Looking for readers. This takes up to 15 seconds.');
  const { items } = await call('scan');
  toast(`${count(items.filter(reader => reader.online).length, 'reader')} answered.`);
}

function noReaders() {
  if (!hasLines()) return h('div.card', { key: 'none' }, empty('waves', 'No reader yet', 'Connect an ESPHome, OSDP or plain serial reader, and then add it here.'));
  return h('div.card', { key: 'none' }, empty('waves', 'No reader yet',
    'Plug a RedBee reader, or the XBee radio that talks to it, into the gateway’s USB port, and give the reader power. It then shows up here.',
    live.addon ? may('admin') && h('p', prepareButton()) : h('p', 'On the gateway, ', h('code', 'redbee setup'), ' prepares a new reader for the radio, ',
      h('code', 'redbee doctor'), ' finds out why one is silent, and ', h('code', 'redbee demo'), ' lets you try all this without one.'),
    may('admin') && [button('Look for readers', scan, { symbol: 'refresh' }), addReaderButton('Add another kind of reader', { kind: 'quiet' })]));
}
