// Weekly windows, as a picture and in words.

import { h } from '../core/dom.js';
import { day, isoDate, showDate, showDay, wall } from '../core/time.js';

/** @type {Record<string, string>} */
export const days = { mon: 'Mon', tue: 'Tue', wed: 'Wed', thu: 'Thu', fri: 'Fri', sat: 'Sat', sun: 'Sun' };
const keys = Object.keys(days);

export const anyHour = [{ days: keys, from: '00:00', to: '24:00' }];

const wholeDay = 24 * 60;
const pitch = 16;
/** @param {string} time */
const minutes = time => Number(time.slice(0, 2)) * 60 + Number(time.slice(3, 5));
/** @param {number} length */
const percent = length => `${100 * length / wholeDay}%`;

/**
 * Returns the wall time at which a row's weekday next comes: today or in the six days after it.
 * @param {number} row
 */
const nextDay = row => wall() + (row + 8 - new Date(wall()).getUTCDay()) % 7 * day;

/** @param {string} closedDay */
export const isYearly = closedDay => closedDay.length === '12-25'.length;

/**
 * @param {string[]} except
 * @param {number} [at] a wall time
 */
export const closedOn = (except, at) => except.includes(isoDate(at)) || except.includes(isoDate(at).slice(5));

/**
 * Returns [row, start, end, closed] for each stretch. A window past midnight goes on into the next day,
 * unless either day is closed. No day is closed to a window with a date.
 * @param {Period[]} windows
 * @param {(at: number) => boolean} isClosed
 * @returns {[number, number, number, boolean][]}
 */
function stretches(windows, isClosed) {
  return windows.filter(({ from, to }) => from && to && from !== to).flatMap(window => keys.flatMap((_, row) => {
    const [today, from, to] = [nextDay(row), minutes(window.from), minutes(window.to)];
    /** @param {number} at */
    const startsOn = at => window.date ? window.date === isoDate(at) : window.days.includes(keys[(new Date(at).getUTCDay() + 6) % 7]);
    /** @type {[number, number, number, boolean][]} */
    const found = [];
    if (startsOn(today)) found.push([row, from, to > from ? to : wholeDay, !window.date && isClosed(today)]);
    if (to < from && startsOn(today - day)) found.push([row, 0, to, !window.date && (isClosed(today) || isClosed(today - day))]);
    return found;
  }));
}

/** @param {string[]} chosen */
function dayRange(chosen) {
  const rows = keys.flatMap((key, row) => chosen.includes(key) ? [row] : []);
  const names = rows.map(row => days[keys[row]]);
  if (rows.length === 7) return 'Every day';
  return rows.length > 2 && rows[rows.length - 1] - rows[0] === rows.length - 1 ? `${names[0]} to ${names.at(-1)}` : names.join(', ');
}

/** @param {Period[]} windows */
export const weekInWords = windows =>
  windows.map(({ days, date, from, to }) => `${date ? showDate(date) : dayRange(days)} ${from}–${to}`).join('; ') || 'Never';

/**
 * Lists the closed days to come, and those of the last 30 days, which explain refusals in the history.
 * @param {string[]} except
 */
export function closedInWords(except) {
  const dates = except.filter(date => !isYearly(date));
  const yearly = except.filter(isYearly).sort().map(date => showDay(Date.parse(`2028-${date}`)));
  const coming = dates.filter(date => date >= isoDate()).map(date => date === isoDate() ? `${showDate(date)} (today)` : showDate(date));
  const past = dates.filter(date => date < isoDate() && date >= isoDate(wall() - 30 * day)).map(showDate);
  return [yearly.length && `Closed every year on ${yearly.join('; ')}.`, coming.length && `Closed on ${coming.join('; ')}.`,
    past.length && `Was closed on ${past.join('; ')}.`].filter(Boolean).join(' ');
}

/**
 * Draws the seven days from today on, each in the row of its weekday.
 * @param {Period[]} windows
 * @param {string[]} [except] the closed days
 */
export function week(windows, except = []) {
  /** @param {number} at */
  const isClosed = at => closedOn(except, at);
  /**
   * @param {string} name
   * @param {number} row
   * @param {number} from
   * @param {number} to
   */
  const bar = (name, row, from, to) => h(`rect.${name}`, { x: percent(from), width: percent(to - from), y: row * pitch, height: pitch - 4, rx: 3 });
  const bars = stretches(windows, isClosed);
  return h('div.week-frame', h('svg.week', { height: 8 * pitch, role: 'img', 'aria-label': weekInWords(windows) },
    keys.map((key, row) => [h('text', { x: -33, y: row * pitch + 10 }, days[key]), bar('day', row, 0, wholeDay)]),
    bars.map(([row, from, to, closed]) => bar(closed ? 'closed' : 'window', row, from, to)),
    [6, 12, 18].map(hour => h('line', { x1: percent(hour * 60), x2: percent(hour * 60), y2: 7 * pitch })),
    keys.map((_, row) => isClosed(nextDay(row)) && !bars.some(([at, , , closed]) => at === row && !closed) &&
      h('text.note', { x: '50%', y: row * pitch + 10, 'text-anchor': 'middle' }, `Closed on ${showDay(nextDay(row))}`)),
    [0, 6, 12, 18, 24].map(hour =>
      h('text', { x: percent(hour * 60), y: 8 * pitch - 4, 'text-anchor': { 0: 'start', 24: 'end' }[hour] ?? 'middle' }, `${hour}:00`))));
}
