// The forms for a group and for a schedule. Each resolves to the record, if it was saved.

import { h, patch } from '../core/dom.js';
import { call } from '../core/api.js';
import { dialog } from '../ui/dialog.js';
import { choices, field, input, nameInput, select } from '../ui/fields.js';
import { hint } from '../ui/parts.js';
import { repeater } from '../ui/repeater.js';
import { doorChoices } from '../people/form.js';
import { days, week } from './week.js';

/**
 * @param {'group' | 'schedule'} kind
 * @param {string | undefined} name
 * @param {string} placeholder
 * @param {Child} body
 * @param {() => object} read
 */
function editor(kind, name, placeholder, body, read) {
  const newName = nameInput({ required: true, maxlength: 64, placeholder });
  return dialog({
    title: name ? `Edit ${name}` : `Add a ${kind}`, action: 'Save', body: [!name && field('Name', newName), body],
    submit: async () => call(`${kind}s/${name ? 'set' : 'add'}`, { [kind]: name ?? newName.value, ...read() }),
  });
}

/**
 * @param {Group | undefined} group
 * @param {Schedule[]} schedules
 */
export function editGroup(group, schedules) {
  /** @type {Grant} */
  const blank = { readers: [] };
  const rules = repeater({
    noun: 'rule', values: group?.access ?? [blank], blank,
    build: grant => {
      const doors = doorChoices('Opens', grant.readers);
      const when = select([['', 'At any hour'], ...schedules.map(({ schedule }) => [schedule, schedule])], grant.schedule);
      return { node: h('div.stack', doors, field('When', when)), read: () => ({ readers: doors.chosen(), schedule: when.value }) };
    },
  });
  return editor('group', group?.group, 'members', rules, () => {
    const access = rules.read();
    const bare = access.findIndex(grant => !grant.readers.length);
    if (bare >= 0) throw new Error(`${access.length > 1 ? `Rule ${bare + 1}` : 'The rule'} has no door ticked. Tick one, or remove the rule.`);
    return { access };
  });
}

// A time field has no 24:00, so an end at 00:00 stands for it.
/** @param {Period} window */
function windowFields(window) {
  const chosen = choices('checkbox', 'Days', Object.entries(days), window.days);
  chosen.classList.add('days');
  const [from, to] = [window.from, window.to.replace('24:00', '00:00')].map(value => input({ type: 'time', value, required: true }));
  return {
    node: h('div.stack', chosen, h('div.fields.times', field('From', from), field('To', to))),
    read: () => ({ days: chosen.chosen(), from: from.value, to: to.value.replace('00:00', '24:00') }),
  };
}

/** @param {string} value */
function closedDayField(value) {
  const date = input({ type: 'date', value, required: true, 'aria-label': 'Closed day' });
  return { node: date, read: () => date.value };
}

/** @param {Schedule} [schedule] */
export function editSchedule(schedule) {
  const blank = { days: ['mon', 'tue', 'wed', 'thu', 'fri'], from: '09:00', to: '17:00' };
  const windows = repeater({ noun: 'period', values: schedule?.windows ?? [blank], blank, build: windowFields });
  const closed = repeater({ noun: 'closed day', values: schedule?.except ?? [], blank: '', build: closedDayField, framed: false });
  const picture = h('div');
  const draw = () => patch(picture, week(windows.read(), closed.read()));
  windows.oninput = draw;
  closed.oninput = draw;
  draw();
  return editor('schedule', schedule?.schedule, 'weekdays',
    [picture, windows, hint('A period that ends before it starts runs past midnight.'), h('fieldset', h('legend', 'Closed days, such as holidays'), closed)],
    () => ({ windows: windows.read(), except: closed.read() }));
}
