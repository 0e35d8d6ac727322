// The latest events that matter to a person, kept up to date.

import { h, patch } from '../core/dom.js';
import { call } from '../core/api.js';
import { on } from '../core/live.js';
import { credentialOf, sameTag } from '../core/words.js';
import { loader } from '../ui/loader.js';
import { empty } from '../ui/parts.js';
import { announce } from '../ui/toast.js';
import { eventRow, eventSentence } from './event.js';

const length = 15;

// One entry through a door is a swipe and half a dozen other events; the swipe tells it.
/** @param {ReaderEvent} event */
function matters({ type, cause = '', held }) {
  if (type === 'door') return held || ['command', 'exit', 'schedule', 'lockdown'].includes(cause);
  return type !== 'lift' && type !== 'pin';
}

/** @param {AbortSignal} signal */
export function feed(signal) {
  /** @type {ReaderEvent[]} */
  let events = [];

  /** @param {ReaderEvent[]} more */
  function merge(more) {
    const byID = new Map([...more, ...events].map(event => [event.id, event]));
    events = [...byID.values()].sort((a, b) => b.time.localeCompare(a.time)).slice(0, length);
    if (!events.length) return empty('waves', 'Nothing has happened yet', 'Hold a tag to a reader, and it shows up here.');
    const known = new Set(events.filter(event => event.person || event.reason === 'blocked').map(credentialOf));
    return h('ul.rows', events.map(event => eventRow(event, !known.has(credentialOf(event)), showName)));
  }

  /** @param {Tag} tag */
  function showName(tag) {
    events = events.map(event => !event.person && sameTag(event, tag) ? { ...event, person: tag.person, person_name: tag.person_name } : event);
    patch(node, merge([]));
  }

  const node = loader(h('div'), signal, async () => {
    const { items } = await call('history', { limit: 200, without: 'lift', sentences: true });
    return merge(items.filter(matters));
  });
  on('event', signal, event => {
    if (!matters(event)) return;
    patch(node, merge([event]));
    announce(eventSentence(event));
  });
  return node;
}
