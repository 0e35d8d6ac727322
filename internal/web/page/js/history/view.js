// History: filters, a plot, and the events.

import { h } from '../core/dom.js';
import { call } from '../core/api.js';
import { on, readers } from '../core/live.js';
import { day, isoDate, wall, zoneName } from '../core/time.js';
import { link } from '../core/words.js';
import { field, input, select } from '../ui/fields.js';
import { loader, pagedList } from '../ui/loader.js';
import { button, card, downloadButton, empty, heading } from '../ui/parts.js';
import { personPicker } from '../people/picker.js';
import { eventRow } from './event.js';
import { plot } from './plot.js';

const kinds = new Map([
  ['swipes', { label: 'All swipes', filter: { type: 'swipe' } }],
  ['granted', { label: 'Let in', filter: { type: 'swipe', granted: true } }],
  ['refused', { label: 'Refused', filter: { type: 'swipe', granted: false } }],
  ['alarms', { label: 'Alarms', filter: { type: 'alarm' } }],
  ['doors', { label: 'Doors and locks', filter: { type: 'door' } }],
  ['all', { label: 'Everything', filter: {} }],
]);

/** @param {Record<string, string | number>} values */
const filled = values => Object.fromEntries(Object.entries(values).filter(([, value]) => value));

/**
 * @param {Address} parameters
 * @param {AbortSignal} signal
 */
export function historyView(parameters, signal) {
  const person = personPicker('Person', { chosen: parameters.person, placeholder: 'Anyone', onpick: apply });
  const door = select([['', 'Any door'], ...readers().map(({ did, name }) => [String(did), name])], parameters.did);
  const kind = select([...kinds].map(([value, { label }]) => [value, label]), parameters.show);
  const since = input({ type: 'date', value: parameters.since ?? isoDate(wall() - 29 * day) });
  const until = input({ type: 'date', value: parameters.until });
  /** @type {() => Record<string, any>} */
  const request = () => ({
    ...filled({ person: person.chosen(), did: Number(door.value), since: since.value, until: until.value }), ...kinds.get(kind.value)?.filter,
  });

  const frame = h('div.card');
  const chart = loader(frame, signal, async () => {
    const filters = request();
    const counts = (filters.type ?? 'swipe') === 'swipe' ? (await call('history/counts', filters)).items : [];
    frame.hidden = !counts.length;
    return counts.length && plot(counts, filters.until);
  });
  const list = pagedList(signal, {
    operation: 'history', request, row: event => eventRow(event),
    none: () => empty('clock', 'Nothing found', 'Try other dates, or fewer filters.'),
  });
  const download = downloadButton('Download CSV', '');
  const fresh = button('Show new events', apply, { symbol: 'refresh' });

  function showFilters() {
    download.href = `history.csv?${new URLSearchParams(request())}`;
    fresh.hidden = true;
  }

  function apply() {
    const chosen = filled({ person: person.chosen(), did: door.value, show: kind.value, until: until.value });
    history.replaceState(null, '', link('history', { ...chosen, since: since.value }));
    showFilters();
    chart.reload();
    list.reload();
  }

  // The list holds still while it is being read.
  on('event', signal, event => {
    const { since: _, until: last, ...exact } = request();
    if ((!last || last >= isoDate()) && Object.entries(exact).every(([key, value]) => event[/** @type {keyof ReaderEvent} */ (key)] === value)) fresh.hidden = false;
  });
  for (const control of [door, kind, since, until]) control.onchange = apply;
  showFilters();
  return h('div.page', heading('History', `Times are in ${zoneName()}`, download),
    h('div.card.padded.fields.filters', { role: 'search' }, person, field('Door', door), field('Show', kind), field('From', since), field('To', until)),
    chart, card('Events', fresh, list));
}
