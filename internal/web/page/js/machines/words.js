// A machine's sessions, in words.

/** @type {Record<string, string>} */
const ends = {
  tag: 'switched off by their tag', takeover: 'taken over', timer: 'their time was up', command: 'stopped', lockdown: 'put out of service',
  restart: 'ended by a restart, perhaps earlier', settings: 'ended as its set-up changed',
};

/** @param {number} seconds */
export function showLength(seconds) {
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.round(seconds / 60);
  return [minutes >= 60 && `${Math.floor(minutes / 60).toLocaleString()} h`, minutes % 60 && `${minutes % 60} min`].filter(Boolean).join(' ');
}

/**
 * @param {number} seconds
 * @param {string} cause
 */
export const showUse = (seconds, cause) => `Used for ${showLength(seconds)}, ${ends[cause] ?? cause.replaceAll('_', ' ')}`;

/**
 * Returns [tone, icon, what happened] for an event that is a machine's own, or that reads otherwise at one.
 * @param {ReaderEvent} event
 * @param {boolean} atMachine
 * @returns {[Tone, string, string] | undefined}
 */
export function describeAtMachine({ type, reason, granted, alarm, on, cause = '', duration_s: seconds }, atMachine) {
  if (type === 'session') return seconds === undefined ? ['good', 'play', 'Started a session'] : ['plain', 'power', showUse(seconds, cause)];
  if (reason === 'resting') return ['warn', 'tag', 'Ignored: take the tag away for 3 seconds, then swipe again'];
  if (!atMachine) return undefined;
  if (type === 'swipe' && granted) return ['good', 'check', 'Tag accepted'];
  if (reason === 'lockdown') return ['bad', 'close', 'Refused: it is out of service'];
  if (reason === 'other_reader') return ['bad', 'close', 'Refused: they may not use this machine'];
  if (type === 'lockdown') return ['plain', 'block', on ? 'Put out of service' : 'Back in service'];
  if (alarm === 'relock_failed') return ['warn', 'alert', 'Alarm: the machine may not have switched off'];
  return undefined;
}
