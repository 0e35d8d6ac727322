// The part of a form that gets a new tag: by a swipe, or by its number.

import { h, fill } from '../core/dom.js';
import { answerTo } from '../core/api.js';
import { isDemo, on, readerName, readers } from '../core/live.js';
import { ownerName } from '../core/words.js';
import { choices, field, input, reveal, select } from '../ui/fields.js';
import { empty, hint } from '../ui/parts.js';
import { saveEdit } from '../ui/save.js';
import { fobButtons } from '../demo.js';

const swipeSeconds = 60;

const spellings = [
  ['card', 'The number printed on it', '0040856634'],
  ['uid', 'Its id in hex', '01:02:6F:6C:3A'],
  ['tag', 'As the reader prints it', '128 64 246 54 92'],
  ['credential', 'Another kind of tag: NFC or Wiegand', 'nfc:04AF68DAC85A80 or wiegand26:111,27706'],
];

/**
 * Returns { node, add }. add(fields, options, signal) resolves as saveEdit does, or to null if the tag is left for later.
 * @param {{ optional: boolean }} options
 */
export function tagSource({ optional }) {
  const online = readers().filter(reader => reader.online);
  /** @type {[string, string][]} */
  const ways = [['number', 'Type it']];
  if (online.length) ways.unshift(['swipe', 'Swipe it']);
  if (optional) ways.push(['later', 'Later']);
  const way = choices('radio', optional ? 'Their tag' : 'How', ways, [ways[0][0]]);
  const reader = select(online.map(({ did, name }) => [did, name]));
  const spelling = select(spellings);
  const number = input({ required: true, spellcheck: 'false', autocapitalize: 'characters' });
  const swiping = field('At which reader', reader);
  const typing = h('div.stack', field('Number', number), field('Kind of number', spelling));

  function oninput() {
    reveal(swiping, way.chosen()[0] === 'swipe');
    reveal(typing, way.chosen()[0] === 'number');
    number.placeholder = spellings[spelling.selectedIndex][2];
    number.inputMode = spelling.value === 'card' ? 'numeric' : 'text';
  }

  oninput();
  const node = h('div.stack', { oninput }, way, swiping, typing);
  /**
   * @param {object} fields
   * @param {SaveOptions<Tag>} options
   * @param {AbortSignal} signal
   */
  const add = async (fields, options, signal) => {
    if (way.chosen()[0] === 'later') return null;
    if (way.chosen()[0] === 'number') return saveEdit('tags/add', { ...fields, [spelling.value]: number.value }, options);
    return awaitSwipe(/** @type {HTMLElement} */ (node.closest('.body')), Number(reader.value), fields, options, signal);
  };
  return { node, add };
}

/**
 * Covers the form with a prompt until a tag has been swiped. If none is, the form comes back as it was.
 * @param {HTMLElement} form
 * @param {number} did
 * @param {object} fields
 * @param {SaveOptions<Tag>} options
 * @param {AbortSignal} signal
 */
async function awaitSwipe(form, did, fields, options, signal) {
  const waiting = new AbortController();
  const remark = h('p', { role: 'status' });
  const fobs = isDemo() && await fobButtons(() => did);
  const prompt = h('div.body.waiting.prompt', { tabindex: -1 }, empty('waves', `Hold the tag to ${readerName(did)}`,
    'The next unknown tag there is added, so make sure that it is yours. You have a minute.', remark,
    fobs && [hint('In the demo, swipe one of these:'), h('div.buttons', fobs)]));
  /** @type {string | undefined} */
  let swiped;
  on('event', waiting.signal, event => {
    if (!prompt.isConnected || event.type !== 'swipe' || event.did !== did) return;
    if (event.person) fill(remark, h('strong', `That tag belongs to ${ownerName(event)}. Try another.`));
    else if (event.near_match !== 'twins') swiped ??= event.credential;
  });

  /** @param {object} request */
  function send(request) {
    // An edit elsewhere during the wait fails the enrolment at its swipe. The next try adds that tag, so no one swipes twice.
    if (swiped) return answerTo('tags/add', { ...request, did: undefined, credential: swiped }, signal);
    form.hidden = true;
    form.after(prompt);
    prompt.focus();
    return answerTo('tags/enroll', { ...request, seconds: swipeSeconds }, signal);
  }

  try {
    return await saveEdit('tags/enroll', { ...fields, did }, { ...options, send });
  } catch (error) {
    throw error.code === 'timeout' ? new Error(`No new tag was swiped at ${readerName(did)} in time. Try again.`) : error;
  } finally {
    waiting.abort();
    prompt.remove();
    form.hidden = false;
  }
}
