// The member list that the gateway fetches: its last fetch, and what it waits for.

import { h, patch } from '../core/dom.js';
import { answerTo, call } from '../core/api.js';
import { on } from '../core/live.js';
import { showMoment } from '../core/time.js';
import { count, dotted } from '../core/words.js';
import { impactView } from '../ui/impact.js';
import { badge, button, card, hint, notice } from '../ui/parts.js';
import { toast } from '../ui/toast.js';
import { doubtList } from './fetched-doubts.js';
import { reviewFetched } from './fetched-review.js';
import { otherNotes } from './import-preview.js';

const askEvery = 5000;

/** @type {Record<string, [Tone, string]>} */
const states = { starting: ['plain', 'Fetching'], current: ['good', 'Current'], held: ['warn', 'Held'], failed: ['bad', 'Failed'] };
/** @type {[Tone, string]} */
const inDoubt = ['warn', 'Partly in doubt'];

/** @param {Person} person */
export const isFetched = person => person.source === 'members';

export const fetchedNotice = () => notice('plain', null,
  'They come from the member list, whose next fetch can undo a change to what it has a column for. To keep them out, ban them or block their tag.');

/**
 * Stays hidden on a gateway that fetches no list.
 * @param {AbortSignal} signal
 * @param {Action} reloadPeople
 */
export function fetchedCard(signal, reloadPeople) {
  const node = h('div', { hidden: true });
  let timer = 0;
  /** @type {string | undefined} */
  let revision;

  async function show() {
    const answer = await answerTo('members/status', {}, signal).catch(() => null);
    clearTimeout(timer);
    if (signal.aborted) return;
    if (answer) node.hidden = answer.result.state === 'off';
    if (node.hidden) return;
    timer = setTimeout(show, askEvery);
    if (!answer) return patch(node, card('Member list', null, h('div.padded', hint('The gateway didn’t answer, so the last fetch is not known.'))));
    if (revision && revision !== answer.revision) reloadPeople();
    revision = answer.revision;
    const opened = [...node.querySelectorAll('details')].filter(details => details.open);
    patch(node, draw(answer.result));
    for (const details of opened) details.open = true;
  }

  async function fetchNow() {
    try {
      const { people } = await call('members/fetch');
      toast(`Fetched. ${count(people.added, 'person', 'people')} added, ${people.changed} changed, ${people.removed} removed.`);
    } catch (error) {
      if (error.code !== 'needs_force') throw error; // the card says that it is held
    } finally {
      await show();
    }
  }

  /** @param {MembersStatus} status */
  function draw(status) {
    const { state, message, fetched, current, stale, impact, doubts, last_change: last } = status;
    const review = () => reviewFetched(status).finally(show);
    const [tone, word] = state === 'current' && doubts.length ? inDoubt : states[state];
    return card('Member list', [button('Fetch now', fetchNow, { symbol: 'refresh' }), button('Review', review, { kind: doubts.length ? 'primary' : '' })],
      h('div.padded.stack',
        h('p', badge(tone, word), ' ', dotted(fetched && `Last fetch ${showMoment(fetched)}`, count(status.people, 'person', 'people'),
          state !== 'current' && (current ? `last known to be current ${showMoment(current)}` : 'never applied'))),
        message && notice(tone === 'warn' ? 'warn' : 'bad', null, message, doubtList(doubts.filter(doubt => doubt.code !== 'large_loss'))),
        stale && notice('bad', 'Stale for over a day', 'People who have left may still get in.'),
        impact && impact.items.length > 0 && h('div.stack', { key: 'held' }, h('p', h('strong', 'If it were applied as it is')), impactView(impact)),
        last && h('div.stack', { key: 'last' }, h('p', h('strong', `Last change ${showMoment(last.time)}`)), impactView({ ...last, unlocks: [] })),
        otherNotes(status).map(note => hint(note))));
  }

  on('connected', signal, show);
  signal.addEventListener('abort', () => clearTimeout(timer));
  show();
  return node;
}
