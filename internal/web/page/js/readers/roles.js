// What can be wired to a pin. `active` finishes the label of the pin's level; `seconds` is the usual and the longest pulse.
// `level` is the active level of the wiring guide, if that isn't high. `states` are the words for idle and active.
// A `named` pin is offered a name, and `classes` are the commonest of its device classes in Home Assistant.

/** @type {Record<string, { label: string, short?: string, drives?: boolean, active?: string, seconds?: number[], help?: string, level?: string, states?: string[], named?: boolean, classes?: string[] }>} */
export const roles = {
  unused: { label: 'Nothing' },
  strike: {
    label: 'Door lock', short: 'Lock relay', drives: true, active: 'Unlocks when', seconds: [3, 65], states: ['locked', 'unlocked'],
    help: 'An electric strike, through a relay. The wrong level leaves the door unlocked, so try it after saving.',
  },
  opener: {
    label: 'Gate or garage opener', short: 'Opener', drives: true, active: 'Pressed when', seconds: [0.5, 5], states: ['not pressed', 'pressed'],
    help: 'A relay across the opener’s button. It is never held down.',
  },
  contact: {
    label: 'Door sensor', short: 'Sensor', active: 'Open when', states: ['closed', 'open'],
    help: 'Tells whether the door is open. The alarms need it.',
  },
  exit: {
    label: 'Exit button', short: 'Exit', active: 'Pressed when', level: 'low', states: ['not pressed', 'pressed'],
    help: 'Opens the door from inside, while the gateway runs. With the wrong level, the door opens when the button is let go.',
  },
  pulse: { label: 'Lamp or buzzer', short: 'Lamp', drives: true, active: 'On when', seconds: [0.5, 65], named: true, help: 'Comes on for each tag that is let in.' },
  input: {
    label: 'Other input', short: 'Input', active: 'On when', named: true, help: 'A switch or sensor whose changes are reported.',
    classes: ['door', 'garage_door', 'light', 'moisture', 'motion', 'occupancy', 'power', 'problem', 'smoke', 'tamper', 'vibration', 'window'],
  },
  output: {
    label: 'Other output', short: 'Output', drives: true, active: 'On when', named: true, classes: ['outlet'],
    help: 'You switch it, on the reader’s card or from an automation.',
  },
  button: {
    label: 'Push button', short: 'Button', drives: true, active: 'Pressed when', seconds: [0.5, 65], named: true, states: ['not pressed', 'pressed'],
    help: 'A relay that you press for a moment, on the reader’s card or from an automation. No tag presses it.',
  },
  machine: {
    label: 'Machine', short: 'Machine', drives: true, active: 'On when',
    help: 'A contactor that an allowed swipe switches on. It needs The People list, and takes the place of a lock. Cut the machine’s power before you save.',
  },
};

/**
 * @param {Record<string, Pin>} pins
 * @param {...string} wanted
 */
export const hasRole = (pins, ...wanted) => Object.values(pins).some(pin => wanted.includes(pin.role));
