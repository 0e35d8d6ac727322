// The forms for a group and for a schedule. Each resolves to the gateway's answer, if it was saved.

import { h, patch } from '../core/dom.js';
import { listAll } from '../core/api.js';
import { isoDate } from '../core/time.js';
import { dialog } from '../ui/dialog.js';
import { checkbox, choice, choices, field, input, nameInput, reveal, select } from '../ui/fields.js';
import { hint } from '../ui/parts.js';
import { recordForm } from '../ui/record-form.js';
import { repeater } from '../ui/repeater.js';
import { saveEdit } from '../ui/save.js';
import { accessInWords, doorChoices } from '../people/form.js';
import { loadGroup, loadSchedule } from './stale.js';
import { scheduleUses, unboundMembers } from './uses.js';
import { days, isYearly, week, weekInWords } from './week.js';

/** @type {Grant} */
const blankRule = { readers: [], schedule: '' };
const blankPeriod = { days: ['mon', 'tue', 'wed', 'thu', 'fri'], from: '09:00', to: '17:00' };

/**
 * Without a name, it adds a record.
 * @template {Record<string, any>} Values
 * @param {'group' | 'schedule'} kind
 * @param {string | undefined} name
 * @param {RecordFormOptions<Values> & EditorOptions<Values>} options
 */
async function editor(kind, name, { placeholder, blank, intro, validate, remark, ...options }) {
  const form = recordForm(name ? await options.load() : blank, options);
  const newName = nameInput({ required: true, maxlength: 64, placeholder });
  function submit() {
    validate?.(form.read());
    if (!name) return saveEdit(`${kind}s/add`, { [kind]: newName.value, ...form.read() }, { remark: notes => notes });
    const changes = form.changes();
    return saveEdit(`${kind}s/set`, { [kind]: name, ...changes },
      { check: form.check, remark: notes => remark?.(/** @type {Partial<Values>} */ (changes), notes) });
  }
  return dialog({ title: name ? `Edit ${name}` : `Add a ${kind}`, action: 'Save', body: [name ? intro : field('Name', newName), form.node], submit });
}

/**
 * @param {Omit<Group, 'group'>} group
 * @param {string[]} schedules
 */
function groupFields(group, schedules) {
  const rules = repeater({
    noun: 'rule', values: group.access, blank: blankRule,
    build: grant => {
      const doors = doorChoices('Opens', grant.readers);
      const names = [...new Set(['', ...schedules, grant.schedule ?? ''])];
      const when = select(names.map(name => [name, name || 'At any hour']), grant.schedule);
      return { node: h('div.stack', doors, field('When', when)), read: () => ({ readers: doors.chosen(), schedule: when.value }) };
    },
  });
  const byHand = checkbox(group.by_hand);
  return {
    node: h('div.stack', rules, choice(byHand, 'Kept by hand', 'No import adds or removes a member. It suits inductions and keyholders.')),
    read: () => ({ access: rules.read(), by_hand: byHand.checked }),
  };
}

/** @param {string} [name] */
export async function editGroup(name = '') {
  const schedules = (await listAll('schedules/list')).map(({ schedule }) => schedule);
  return editor('group', name, {
    placeholder: 'members', blank: { access: [blankRule], by_hand: false }, build: group => groupFields(group, schedules),
    load: async () => {
      const group = await loadGroup(name);
      return { access: group.access.map(grant => /** @type {Grant} */ ({ ...blankRule, ...grant })), by_hand: group.by_hand };
    },
    words: group => ({ Opens: accessInWords(group.access), 'Kept by hand': group.by_hand ? 'yes' : 'no' }),
    validate: ({ access }) => {
      const bare = access.findIndex(grant => !grant.readers.length);
      if (bare >= 0) throw new Error(`${access.length > 1 ? `Rule ${bare + 1}` : 'The rule'} has no door ticked. Tick one, or remove the rule.`);
    },
    remark: ({ access }) => access && unboundMembers(name, access),
  });
}

// A time field has no 24:00, so an end at 00:00 stands for it.
/** @param {Period} window */
function windowFields(window) {
  const chosen = choices('checkbox', 'Days', Object.entries(days), window.days);
  chosen.classList.add('days');
  const [from, to] = [window.from, window.to.replace('24:00', '00:00')].map(value => input({ type: 'time', value, required: true }));
  const once = checkbox(Boolean(window.date));
  const date = input({ type: 'date', value: window.date, required: true });
  const dateField = field('Date', date, 'It holds even on a closed day.');
  once.oninput = () => {
    reveal(chosen, !once.checked);
    reveal(dateField, once.checked);
  };
  reveal(chosen, !once.checked);
  reveal(dateField, once.checked);
  return {
    node: h('div.stack', chosen, dateField, h('div.fields.times', field('From', from), field('To', to)), choice(once, 'Just once')),
    read: () => ({ ...once.checked ? { days: [], date: date.value } : { days: chosen.chosen() }, from: from.value, to: to.value.replace('00:00', '24:00') }),
  };
}

/** @param {string} value */
function closedDayField(value) {
  const yearly = checkbox(isYearly(value));
  const year = value === '02-29' ? '2028' : isoDate().slice(0, 4);
  const date = input({ type: 'date', value: yearly.checked ? `${year}-${value}` : value, required: true, 'aria-label': 'Closed day' });
  return { node: h('div.stack.tight', date, choice(yearly, 'Every year')), read: () => yearly.checked ? date.value.slice(-5) : date.value };
}

/** @param {Omit<Schedule, 'schedule'>} schedule */
function scheduleFields(schedule) {
  const windows = repeater({ noun: 'period', values: schedule.windows, blank: blankPeriod, build: windowFields });
  const closed = repeater({ noun: 'closed day', values: schedule.except, blank: '', build: closedDayField, framed: false });
  const picture = h('div');
  const draw = () => patch(picture, week(windows.read(), closed.read()));
  draw();
  return {
    node: h('div.stack', { oninput: draw }, picture, windows, hint('A period that ends before it starts runs past midnight.'),
      h('fieldset', h('legend', 'Closed days, such as holidays'), closed)),
    read: () => ({ windows: windows.read(), except: closed.read() }),
  };
}

/** @param {string} [name] */
export async function editSchedule(name = '') {
  return editor('schedule', name, {
    placeholder: 'weekdays', blank: { windows: [blankPeriod], except: [] }, build: scheduleFields,
    intro: name && scheduleUses(name, await listAll('groups/list')),
    load: async () => {
      const { windows, except } = await loadSchedule(name);
      return { windows, except };
    },
    remark: (_, notes) => notes,
    words: ({ windows, except }) => ({ Hours: weekInWords(windows), 'Closed days': except.join(', ') }),
  });
}
