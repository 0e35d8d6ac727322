// Swipes over time, as stacked bars.

import { h } from '../core/dom.js';
import { day, hour, isoDate, showClock, showDay, wall } from '../core/time.js';
import { number } from '../core/words.js';

/** @typedef {Record<string, number>} Sums  a count for each outcome and, in a bar, its start as `at` */

// Not "refused": a reader may have opened for a tag that it still stored.
const outcomes = { granted: 'let in', refused: 'not allowed', undecided: 'left to your automation' };
const [top, height] = [8, 120];
const mostBars = 92;

/** @param {number} wallTime */
const yearOf = wallTime => isoDate(wallTime).slice(0, 4);

/**
 * Sums the gateway's hourly counts into bars of an hour, a day or some weeks, ending now or with the date `until`.
 * @param {SwipeCount[]} counts
 * @param {string} until
 * @param {number} nightEnd the time of day up to which a swipe counts for the day before
 */
function gather(counts, until, nightEnd) {
  const hours = counts.map(({ hour, ...sums }) => /** @type {Sums} */ ({ ...sums, at: wall(hour) }));
  const end = Math.max(hours[hours.length - 1].at, Math.min(wall(), until ? Date.parse(until) + day + nightEnd - 1 : Infinity));
  const start = Math.min(hours[0].at, end - 23 * hour);
  const days = (end - start) / day;
  const weeks = Math.ceil(days / 7 / mostBars);
  let [step, unit] = [weeks * 7 * day, weeks === 1 ? 'week' : `${weeks} weeks`];
  if (days <= mostBars) [step, unit] = days <= 2 ? [hour, 'hour'] : [day, 'day'];
  const late = step < day ? 0 : nightEnd;
  const first = start - late - (start - late) % Math.min(step, day);
  /** @param {number} at */
  const place = at => Math.floor((at - late - first) / step);
  /** @type {Sums[]} */
  const bars = Array.from({ length: place(end) + 1 }, (_, i) => ({ at: first + i * step, granted: 0, refused: 0, undecided: 0 }));
  for (const one of hours) {
    for (const outcome in outcomes) bars[place(one.at)][outcome] += one[outcome];
  }
  return { bars, unit };
}

/**
 * Returns an even, round number that is at least the given one.
 * @param {number} value
 */
function ceiling(value) {
  const step = 2 * 10 ** Math.max(0, Math.floor(Math.log10(value / 2)));
  return Math.ceil(value / step) * step;
}

/**
 * @param {SwipeCount[]} counts
 * @param {string} until
 * @param {number} nightEnd
 */
export function plot(counts, until, nightEnd) {
  const { bars, unit } = gather(counts, until, nightEnd);
  const most = ceiling(Math.max(...bars.map(bar => bar.granted + bar.refused + bar.undecided)));
  /** @param {number} value */
  const y = value => top + height * (1 - value / most);
  /** @param {number} place */
  const x = place => `${100 * place / bars.length}%`;
  // An hour has its day beneath it, and a day its year.
  const [label, beneath] = unit === 'hour' ? [showClock, showDay] : [showDay, yearOf];
  /** @param {Sums} sums */
  const words = sums => Object.entries(outcomes).filter(([outcome]) => sums[outcome]).map(([outcome, text]) => [outcome, `${number(sums[outcome])} ${text}`]);
  /** @param {Sums} sums */
  const sentence = sums => words(sums).map(([, text]) => text).join(', ');
  const totals = Object.fromEntries(Object.keys(outcomes).map(outcome => [outcome, bars.reduce((sum, bar) => sum + bar[outcome], 0)]));

  /**
   * @param {Sums} bar
   * @param {number} i
   */
  function drawBar(bar, i) {
    let below = 0;
    return h('g', h('title', `${label(bar.at)}, ${beneath(bar.at)}: ${sentence(bar)}`), words(bar).map(([outcome]) => {
      below += bar[outcome];
      return h(`rect.${outcome}`, { x: x(i + 0.14), width: x(0.72), y: y(below), height: height * bar[outcome] / most, rx: 1.5 });
    }));
  }

  const every = Math.ceil(bars.length / 4);
  return h('figure.padded.stack',
    h('div.heading', h('h2', `Swipes each ${unit}`), h('ul.legend', words(totals).map(([outcome, text]) => h(`li.${outcome}`, text)))),
    h('div.plot-frame', h('svg.plot', { height: top + height + 36, role: 'img', 'aria-label': `Swipes since ${showDay(bars[0].at)}: ${sentence(totals)}` },
      [0, most / 2, most].map(value => [
        h('line', { x2: '100%', y1: y(value), y2: y(value) }), h('text', { x: -8, y: y(value) + 4, 'text-anchor': 'end' }, number(value)),
      ]),
      bars.map(drawBar),
      bars.map((bar, i) => i % every === 0 && [label, beneath].map((show, line) =>
        h('text', { x: x(i + 0.5), y: top + height + 18 + 15 * line, 'text-anchor': 'middle' }, show(bar.at)))))));
}
