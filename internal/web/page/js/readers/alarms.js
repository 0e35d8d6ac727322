// The alarms that no one has dismissed, as notices.

import { h } from '../core/dom.js';
import { call, listAll } from '../core/api.js';
import { live, on, watch } from '../core/live.js';
import { may } from '../core/me.js';
import { showMoment } from '../core/time.js';
import { button, notice } from '../ui/parts.js';

// A dismissed alarm keeps its place this long, so that a second tap can't land on what comes after it.
const lingerTime = 1500;

/** @param {Problem} problem */
export const isAlarmProblem = ({ code }) => code === 'alarm' || code === 'more_alarms';

/**
 * Follows the alarms, and calls changed() when they change. The list is fetched whenever the gateway's problems change
 * while some are alarms.
 * @param {AbortSignal} signal
 * @param {Action} changed
 */
export function watchAlarms(signal, changed) {
  /** @type {Alarm[]} */
  let alarms = [];
  /** @type {Set<string>} */
  const dismissed = new Set();
  let seen = '';
  let fetches = 0;
  let dismissals = 0; // while one is under way or lingers, the list holds still

  async function refresh() {
    const mine = ++fetches;
    // Without the list, the overview shows the problems' own words.
    const list = await (live.bridge.problem_details.some(isAlarmProblem) ? listAll('alarms/list').catch(() => []) : []);
    if (mine !== fetches || dismissals || signal.aborted) return;
    alarms = list;
    dismissed.clear();
    changed();
  }

  /** @param {Alarm[]} some */
  async function dismiss(some) {
    dismissals++;
    try {
      for (const { id } of some.filter(alarm => !dismissed.has(alarm.id))) {
        await call('alarms/dismiss', { alarm_id: id });
        dismissed.add(id);
      }
    } finally {
      changed();
      setTimeout(() => {
        dismissals--;
        refresh();
      }, lingerTime);
    }
  }

  /** @param {Alarm} alarm */
  function alarmNotice(alarm) {
    const gone = dismissed.has(alarm.id);
    // The label stays, since a longer one could wrap and move what is below.
    return notice(gone ? 'plain' : 'bad', alarm.summary, details(alarm),
      may('doors') && button('Dismiss', () => dismiss([alarm]), { about: alarm.summary, key: alarm.id, disabled: gone }));
  }

  function notices() {
    const shown = alarms;
    const all = shown.length > 2 && may('doors') && h('div.buttons', button(`Dismiss all ${shown.length}`, () => dismiss(shown)));
    return [...shown.map(alarmNotice), all].filter(Boolean);
  }

  watch(signal, () => {
    const problems = live.bridge.problems.join('\n');
    if (problems !== seen) refresh();
    seen = problems;
  });
  on('connected', signal, refresh);
  return {
    notices,
    /** @param {number} did */
    isAt: did => alarms.some(alarm => alarm.did === did && !dismissed.has(alarm.id)),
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
