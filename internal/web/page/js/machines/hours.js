// Machine hours: who used which machine, and for how long.

import { h } from '../core/dom.js';
import { call } from '../core/api.js';
import { live, on, readers } from '../core/live.js';
import { setAddress } from '../core/place.js';
import { day, isoDate, showMoment, wall } from '../core/time.js';
import { count, dotted, link, numberBesideName, ownerName } from '../core/words.js';
import { field, input, select } from '../ui/fields.js';
import { loader, pagedList } from '../ui/loader.js';
import { backLink, button, card, downloadButton, empty, heading, lines, tile } from '../ui/parts.js';
import { personPicker } from '../people/picker.js';
import { hoursPlot } from './plot.js';
import { showLength, showUse } from './words.js';

// So many people are listed unasked.
const mostRows = 15;

const machines = () => readers().filter(reader => reader.machine);

/** Leads to the view, where there is a machine. */
export const hoursButton = () => machines().length > 0 && h('a.button', { href: link('hours') }, 'Machine hours');

/**
 * @param {Address} address
 * @param {AbortSignal} signal
 */
export function hoursView(address, signal) {
  const person = personPicker('Person', { chosen: address.person, typed: address.search, placeholder: 'Name', free: true, onchange: apply });
  const choices = readers().filter(reader => reader.machine || String(reader.did) === address.did);
  const machine = select([['', 'Any machine'], ...choices.map(({ did, name }) => [String(did), name])], address.did);
  const since = input({ type: 'date', value: address.since ?? isoDate(wall() - 29 * day) });
  const until = input({ type: 'date', value: address.until });
  const filters = () => Object.fromEntries(Object.entries({
    person: person.chosen(), search: person.typed(), did: machine.value, since: since.value, until: until.value,
  }).filter(([, value]) => value));
  const request = () => ({ ...filters(), did: Number(machine.value) });

  let showsAll = false;
  function showAll() {
    showsAll = true;
    return sums.reload();
  }

  // The gateway adds up, so the sums cover the sessions that the list has not loaded.
  const sums = loader(h('div.column'), signal, async () => {
    const { people, days } = await call('sessions/hours', request());
    const shown = showsAll ? people : people.slice(0, mostRows);
    const namesakes = namesakesIn(people);
    const totals = downloadButton('Download totals', `hours.csv?${new URLSearchParams(filters())}`);
    return people.length && [hoursPlot(days, since.value, until.value), card('By person and machine', totals,
      h('ul.rows', shown.map(use => useRow(use, namesakes))),
      shown.length < people.length && h('div.card-foot', button(`Show all ${people.length}`, showAll)))];
  });
  const list = pagedList(signal, {
    operation: 'sessions/list', request, row: sessionRow, none: () => empty('clock', 'No sessions', 'Try other dates, or fewer filters.'),
  });
  const download = downloadButton('Download CSV', '');

  function linkDownload() {
    download.href = `sessions.csv?${new URLSearchParams(filters())}`;
  }

  const reload = () => Promise.all([sums.reload(), list.reload()]);

  function apply() {
    setAddress(link('hours', { ...filters(), since: since.value }));
    linkDownload();
    reload();
  }

  on('event', signal, event => { if (event.type === 'session') reload(); });
  for (const control of [machine, since, until]) control.onchange = apply;
  linkDownload();
  return h('div.page', backLink('History', link('history')),
    heading('Machine hours', 'A session counts once it has ended, on that day', download),
    h('div.card.padded.fields.filters.hours', { role: 'search', oninput: linkDownload },
      person, field('Machine', machine), field('From', since), field('To', until)),
    sums, card('Sessions', null, list));
}

/**
 * Returns the names that more than one person has.
 * @param {PersonUse[]} uses
 */
function namesakesIn(uses) {
  const lastKeys = new Map(uses.map(use => [use.person_name, use.person]));
  return new Set(uses.filter(use => lastKeys.get(use.person_name) !== use.person).map(use => use.person_name));
}

/** @param {PersonUse | MachineSession} use */
const numberOf = ({ person, person_name: name }) => numberBesideName({ person, name });

/**
 * A namesake with no member number is shown with the key that the gateway made up.
 * @param {PersonUse} use
 * @param {Set<string>} namesakes
 */
function useRow(use, namesakes) {
  const key = numberOf(use) || namesakes.has(use.person_name) && use.person;
  const machine = live.readers.get(use.did)?.name ?? use.reader_name;
  return h('li.row', { key: `${use.did} ${use.person}` },
    lines(ownerName(use), dotted(machine, count(use.sessions, 'session'), key)), h('strong', showLength(use.duration_s)));
}

/** @param {MachineSession} session */
function sessionRow(session) {
  const { did, started, duration_s: seconds, cause } = session;
  return h('li.row', { key: `${did} ${started}` }, seconds === null ? tile('warn', 'play') : tile('plain', 'power'),
    lines(ownerName(session), dotted(session.reader_name, seconds === null ? 'Not ended yet' : showUse(seconds, cause ?? ''), session.estimated && 'estimated', numberOf(session))),
    h('time.hint', { datetime: started }, showMoment(started)));
}
