// The alarms that no one has dismissed, as notices.

import { h } from '../core/dom.js';
import { call, listAll } from '../core/api.js';
import { live, on, watch } from '../core/live.js';
import { may } from '../core/me.js';
import { showMoment } from '../core/time.js';
import { button, notice } from '../ui/parts.js';

/** @param {string} problem */
export const isAlarmProblem = problem => problem.startsWith('Alarm: ');

/**
 * Returns a function that gives the notices, and calls changed() when they change. The list is fetched whenever the
 * gateway's problems change while they speak of alarms.
 * @param {AbortSignal} signal
 * @param {Action} changed
 * @returns {() => HTMLElement[]}
 */
export function alarmNotices(signal, changed) {
  /** @type {Alarm[]} */
  let alarms = [];
  let seen = '';
  let fetches = 0;

  async function refresh() {
    const mine = ++fetches;
    // Without the list, the overview shows the problems' own words.
    const list = await (live.bridge.problems.some(isAlarmProblem) ? listAll('alarms/list').catch(() => []) : []);
    if (mine !== fetches || signal.aborted) return;
    alarms = list;
    changed();
  }

  /** @param {Alarm[]} some */
  async function dismiss(some) {
    try {
      for (const { id } of some) await call('alarms/dismiss', { alarm_id: id });
    } finally {
      await refresh();
    }
  }

  watch(signal, () => {
    const problems = live.bridge.problems.join('\n');
    if (problems !== seen) refresh();
    seen = problems;
  });
  on('connected', signal, refresh);
  return () => {
    const shown = alarms;
    const notices = shown.map(alarm => notice('bad', alarm.summary, details(alarm),
      may('doors') && button('Dismiss', () => dismiss([alarm]), { about: alarm.summary, key: alarm.id })));
    if (shown.length > 2 && may('doors')) notices.push(h('div.buttons', button(`Dismiss all ${shown.length}`, () => dismiss(shown))));
    return notices;
  };
}

/** @param {Alarm} alarm */
function details({ time, count, first, active, alarm, person_name: owner }) {
  return [
    count > 1 ? `${count} times, from ${showMoment(first)} to ${showMoment(time)}.` : `At ${showMoment(time)}.`,
    owner && `The ${count > 1 ? 'last ' : ''}tag was that of ${owner}.`,
    active && (alarm === 'forced' || alarm === 'held_open' ? 'It has not been seen to shut. Go and look.' : 'This has not ended.'),
  ].filter(Boolean).join(' ');
}
