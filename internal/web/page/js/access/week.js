// Weekly windows, as a picture and in words.

import { h } from '../core/dom.js';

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
 * Returns [day, start, end] for each stretch. A window past midnight goes on into the next day.
 * @param {Period[]} windows
 * @returns {number[][]}
 */
function stretches(windows) {
  return windows.filter(({ from, to }) => from && to && from !== to).flatMap(window => window.days.flatMap(key => {
    const [row, from, to] = [keys.indexOf(key), minutes(window.from), minutes(window.to)];
    return to > from ? [[row, from, to]] : [[row, from, wholeDay], [(row + 1) % 7, 0, to]];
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
export const weekInWords = windows => windows.map(window => `${dayRange(window.days)} ${window.from}–${window.to}`).join('; ') || 'Never';

/** @param {Period[]} windows */
export function week(windows) {
  /**
   * @param {string} name
   * @param {number} row
   * @param {number} from
   * @param {number} to
   */
  const bar = (name, row, from, to) => h(`rect.${name}`, { x: percent(from), width: percent(to - from), y: row * pitch, height: pitch - 4, rx: 3 });
  return h('div.week-frame', h('svg.week', { height: 8 * pitch, role: 'img', 'aria-label': weekInWords(windows) },
    keys.map((key, row) => [h('text', { x: -33, y: row * pitch + 10 }, days[key]), bar('day', row, 0, wholeDay)]),
    stretches(windows).map(([row, from, to]) => bar('window', row, from, to)),
    [6, 12, 18].map(hour => h('line', { x1: percent(hour * 60), x2: percent(hour * 60), y2: 7 * pitch })),
    [0, 6, 12, 18, 24].map(hour =>
      h('text', { x: percent(hour * 60), y: 8 * pitch - 4, 'text-anchor': { 0: 'start', 24: 'end' }[hour] ?? 'middle' }, `${hour}:00`))));
}
