// History: filters, a plot, and the events.

import { h, byID } from '../core/dom.js';
import { call } from '../core/api.js';
import { on, readers } from '../core/live.js';
import { readsPeople } from '../core/me.js';
import { setAddress } from '../core/place.js';
import { day, isoDate, wall, zoneName } from '../core/time.js';
import { link } from '../core/words.js';
import { field, input, select } from '../ui/fields.js';
import { loader, pagedList } from '../ui/loader.js';
import { button, card, downloadButton, empty, heading } from '../ui/parts.js';
import { hoursButton } from '../machines/hours.js';
import { personPicker } from '../people/picker.js';
import { eventRow } from './event.js';
import { plot } from './plot.js';

/** @type {Record<string, { label: string, type?: string, granted?: boolean }>} */
const kinds = {
  swipes: { label: 'All swipes', type: 'swipe' },
  granted: { label: 'Let in', type: 'swipe', granted: true },
  refused: { label: 'Refused', type: 'swipe', granted: false },
  alarms: { label: 'Alarms', type: 'alarm' },
  doors: { label: 'Doors and locks', type: 'door' },
  all: { label: 'Everything' },
  lifts: { label: 'Tags taken off a reader', type: 'lift' },
};

/** @param {Record<string, string | number | boolean | undefined>} values */
const filled = values => Object.fromEntries(Object.entries(values).filter(([, value]) => value || value === false));
/** @param {object} values */
const asText = values => Object.fromEntries(Object.entries(values).map(([key, value]) => [key, String(value)]));

/**
 * @param {Address} address
 * @param {AbortSignal} signal
 */
export function historyView(address, signal) {
  const placeholder = readsPeople() ? 'Name or tag number' : 'Name';
  const person = personPicker('Person', { chosen: address.person, typed: address.search, placeholder, free: true, onchange: apply });
  const door = select([['', 'Any door'], ...readers().map(({ did, name }) => [String(did), name])], address.did);
  const kind = select(Object.entries(kinds).map(([value, { label }]) => [value, label]), address.show);
  const since = input({ type: 'date', value: address.since ?? isoDate(wall() - 29 * day) });
  const until = input({ type: 'date', value: address.until });
  const [fromTime, untilTime] = [address.from_time, address.until_time].map(value => input({ type: 'time', value }));
  const common = () => ({
    person: person.chosen(), search: person.typed(), did: Number(door.value), until: until.value, from_time: fromTime.value, until_time: untilTime.value,
  });
  // A night belongs to the day on which it starts.
  const nightEnd = () => untilTime.value && untilTime.value < fromTime.value ? Date.parse(`1970-01-01T${untilTime.value}Z`) : 0;
  const request = () => filled({
    ...common(), since: since.value, type: kinds[kind.value].type, granted: kinds[kind.value].granted, ...nightEnd() && { nights: true },
  });
  const listed = () => ({ ...request(), ...!kinds[kind.value].type && { without: 'lift' } });

  const frame = h('div.card');
  const chart = loader(frame, signal, async () => {
    const counts = (kinds[kind.value].type ?? 'swipe') === 'swipe' ? (await call('history/counts', request())).items : [];
    frame.hidden = !counts.length;
    return counts.length && plot(counts, until.value, nightEnd());
  });
  const list = pagedList(signal, {
    operation: 'history', request: () => ({ ...listed(), sentences: true }),
    row: event => eventRow(event),
    none: () => empty('clock', 'Nothing found', 'Try other dates, or fewer filters.'),
  });
  const download = downloadButton('Download CSV', '');
  const fresh = button('Show new events', () => {
    byID('main').focus({ preventScroll: true }); // the button is about to go
    apply();
  }, { symbol: 'refresh' });

  function linkDownload() {
    download.href = `history.csv?${new URLSearchParams(asText(listed()))}`;
  }

  function apply() {
    setAddress(link('history', asText({ ...filled({ ...common(), show: kind.value }), since: since.value })));
    linkDownload();
    fresh.hidden = true;
    chart.reload();
    list.reload();
  }

  // The list holds still while it is being read.
  on('event', signal, event => {
    const filters = request();
    const fits = /** @type {const} */ (['type', 'granted', 'did', 'person']).every(key => !(key in filters) || filters[key] === event[key]);
    if (fits && (filters.type || event.type !== 'lift') && (!until.value || until.value >= isoDate(wall() - nightEnd()))) fresh.hidden = false;
  });
  for (const control of [door, kind, since, until, fromTime, untilTime]) control.onchange = apply;
  linkDownload();
  fresh.hidden = true;
  return h('div.page', heading('History', `Times are in ${zoneName()}`, hoursButton(), download),
    h('div.card.padded.fields.filters', { role: 'search', oninput: linkDownload }, person, field('Door', door), field('Show', kind),
      field('From', since), field('To', until), field('Each day from', fromTime), field('Each day until', untilTime)),
    chart, card('Events', fresh, list));
}
