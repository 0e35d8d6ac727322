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
