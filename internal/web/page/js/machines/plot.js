// Hours of use over time, as bars.

import { h } from '../core/dom.js';
import { day, isoDate, showDay } from '../core/time.js';
import { number } from '../core/words.js';
import { showLength } from './words.js';

const [top, height] = [8, 120];
const mostBars = 92;

/**
 * Sums the days into bars of a day or some weeks, from the date `since` to today or the date `until`.
 * @param {DayUse[]} days
 * @param {string} since
 * @param {string} until
 */
function gather(days, since, until) {
  const end = Math.max(Date.parse(days[days.length - 1].date), Math.min(Date.parse(isoDate()), until ? Date.parse(until) : Infinity));
  const first = Math.min(Date.parse(days[0].date), Math.max(Date.parse(since) || 0, end - 29 * day));
  const length = (end - first) / day + 1;
  const weeks = length > mostBars ? Math.ceil(length / 7 / mostBars) : 0;
  const step = (weeks * 7 || 1) * day;
  const bars = Array.from({ length: Math.floor((end - first) / step) + 1 }, (_, i) => ({ at: first + i * step, seconds: 0 }));
  for (const one of days) bars[Math.floor((Date.parse(one.date) - first) / step)].seconds += one.duration_s;
  return { bars, unit: ['day', 'week'][weeks] ?? `${weeks} weeks` };
}

/**
 * @param {DayUse[]} days
 * @param {string} since
 * @param {string} until
 */
export function hoursPlot(days, since, until) {
  const { bars, unit } = gather(days, since, until);
  const longest = Math.max(...bars.map(bar => bar.seconds), 1);
  const [scale, scaleName] = longest > 3600 ? [3600, 'Hours'] : [60, 'Minutes'];
  const step = 2 * 10 ** Math.max(0, Math.floor(Math.log10(longest / scale / 2)));
  const most = Math.ceil(longest / scale / step) * step;
  /** @param {number} value */
  const y = value => top + height * (1 - value / most);
  /** @param {number} place */
  const x = place => `${100 * place / bars.length}%`;
  const total = `${showLength(bars.reduce((sum, bar) => sum + bar.seconds, 0))} in all`;
  const every = Math.ceil(bars.length / 4);
  return h('figure.card.padded.stack',
    h('div.heading', h('h2', `${scaleName} each ${unit}`), h('ul.legend', h('li.granted', total))),
    h('div.plot-frame', h('svg.plot', { height: top + height + 20, role: 'img', 'aria-label': `Use since ${showDay(bars[0].at)}: ${total}` },
      [0, most / 2, most].map(value => [
        h('line', { x2: '100%', y1: y(value), y2: y(value) }), h('text', { x: -8, y: y(value) + 4, 'text-anchor': 'end' }, number(value)),
      ]),
      bars.map(({ at, seconds }, i) => seconds && h('g', h('title', `${showDay(at)}: ${showLength(seconds)}`),
        h('rect.granted', { x: x(i + 0.14), width: x(0.72), y: y(seconds / scale), height: height * seconds / scale / most, rx: 1.5 }))),
      bars.map((bar, i) => i % every === 0 && h('text', { x: x(i + 0.5), y: top + height + 18, 'text-anchor': 'middle' }, showDay(bar.at))))));
}
