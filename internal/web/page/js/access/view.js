// Groups and schedules: who opens which door when.

import { h } from '../core/dom.js';
import { listAll } from '../core/api.js';
import { readerName, usesPeople } from '../core/live.js';
import { may } from '../core/me.js';
import { zoneName } from '../core/time.js';
import { link, listed } from '../core/words.js';
import { loader } from '../ui/loader.js';
import { button, card, empty, heading, hint, iconButton, lines, notice } from '../ui/parts.js';
import { saveEdit } from '../ui/save.js';
import { showConfirmations } from '../people/confirmations.js';
import { onListChange } from '../people/unconfirmed.js';
import { editGroup, editSchedule } from './editors.js';
import { scheduleUses } from './uses.js';
import { anyHour, closedInWords, week, weekInWords } from './week.js';

/**
 * @param {Address} _
 * @param {AbortSignal} signal
 */
export function accessView(_, signal) {
  const page = loader(h('div.page'), signal, async () => {
    const [groups, schedules] = await Promise.all([listAll('groups/list'), listAll('schedules/list')]);

    /** @param {Group} [group] */
    async function saveGroup(group) {
      const saved = await editGroup(group?.group).finally(page.reload);
      if (saved && group) await showConfirmations('Saved');
    }
    /** @param {Schedule} [schedule] */
    const saveSchedule = schedule => editSchedule(schedule?.schedule).finally(page.reload);
    /**
     * @param {'group' | 'schedule'} kind
     * @param {string} name
     * @param {Action} edit
     */
    const actions = (kind, name, edit) => may('people') &&
      [iconButton('Edit', 'edit', edit, name), iconButton('Remove', 'trash', () => remove(kind, name), name)];

    return [
      heading('Groups', 'Who opens which door, and when', may('people') && button('Add a group', () => saveGroup(), { symbol: 'plus', kind: 'primary' })),
      cards('div.column', groups.map(group => groupCard(group, schedules, actions('group', group.group, () => saveGroup(group)))),
        empty('people', 'No groups yet', 'A group gives many people the same doors and hours. A household can do without.')),
      h('div.heading.second', h('div', h('h2', 'Schedules'), h('p', `Hours are in ${zoneName()}`)),
        may('people') && button('Add a schedule', () => saveSchedule(), { symbol: 'plus' })),
      cards('div.grid.wide', schedules.map(schedule => scheduleCard(schedule, groups, actions('schedule', schedule.schedule, () => saveSchedule(schedule)))),
        empty('calendar', 'No schedules yet', 'A schedule limits a group to some hours, or keeps a door unlocked during them.')),
    ];
  });

  /**
   * @param {'group' | 'schedule'} kind
   * @param {string} name
   */
  async function remove(kind, name) {
    const isGroup = kind === 'group';
    const text = `${isGroup ? 'Its members are taken out of it. ' : ''}This can’t be undone.`;
    const ask = { title: `Remove the ${kind} ${name}?`, text, action: 'Remove' };
    const saved = await saveEdit(`${kind}s/remove`, { [kind]: name, ...isGroup && { dissolve: true } }, { ask }).finally(page.reload);
    if (saved && isGroup) await showConfirmations('Removed');
  }

  onListChange(signal, page.reload);
  return page;
}

/**
 * @param {string} layout
 * @param {Child[]} all
 * @param {Child} none
 */
const cards = (layout, all, none) => all.length ? h(layout, all) : h('div.card', none);

/**
 * @param {Group} group
 * @param {Schedule[]} schedules
 * @param {Child} actions
 */
function groupCard({ group, access, by_hand: byHand }, schedules, actions) {
  /** @param {Grant} grant */
  function rule(grant) {
    const doors = grant.readers.filter(usesPeople).map(readerName);
    const others = grant.readers.filter(did => !usesPeople(did)).map(readerName);
    const { windows, except } = schedules.find(one => one.schedule === grant.schedule) ?? { windows: grant.schedule ? [] : anyHour, except: [] };
    return h('div.stack.tight',
      doors.length && [lines(doors.join(', '), grant.schedule ? `During ${grant.schedule}` : 'At any hour'), week(windows, except), closedHint(except)],
      others.length && notice('warn', null, `This rule does nothing at ${listed(others)}, where the People list doesn’t decide.`));
  }

  return card(group, actions, h('div.padded.grid.wide', access.length ? access.map(rule) : hint('It opens no door.')),
    h('div.card-foot', h('a.hint', { href: link('people', { group }) }, `Find people in ${group}`), byHand && hint('Kept by hand')));
}

/**
 * @param {Schedule} schedule
 * @param {Group[]} groups
 * @param {Child} actions
 */
function scheduleCard({ schedule, windows, except }, groups, actions) {
  return card(schedule, actions, h('div.padded.stack.tight', week(windows, except), hint(weekInWords(windows)), closedHint(except),
    scheduleUses(schedule, groups)));
}

/** @param {string[]} except */
const closedHint = except => closedInWords(except) && hint(closedInWords(except));
