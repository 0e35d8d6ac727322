// Times as the gateway's clock shows them, wherever the browser is: its zone is the one that schedules use.

export const hour = 3_600_000;
export const day = 24 * hour;

let clock = { zone: '', utc_offset_s: 0 };
/** @type {Intl.DateTimeFormat | null} */
let zoned = null;
let ahead = 0;

/** @param {Heartbeat} heartbeat */
export function setClock(heartbeat) {
  ahead = Date.parse(heartbeat.time) - Date.now();
  clock = heartbeat;
  const numeric = Object.fromEntries(['year', 'month', 'day', 'hour', 'minute', 'second'].map(part => [part, 'numeric']));
  try {
    zoned = new Intl.DateTimeFormat('en-US', { ...numeric, hourCycle: 'h23', timeZone: clock.zone });
  } catch {
    zoned = null; // the browser doesn't know the zone, so today's offset stands in
  }
}

/**
 * Returns a moment, by default now, as milliseconds whose UTC fields are the gateway's wall clock.
 * @param {string | number} [time]
 */
export function wall(time = Date.now() + ahead) {
  const moment = new Date(time);
  if (!zoned) return moment.getTime() + clock.utc_offset_s * 1000;
  const part = Object.fromEntries(zoned.formatToParts(moment).map(({ type, value }) => [type, Number(value)]));
  return Date.UTC(part.year, part.month - 1, part.day, part.hour, part.minute, part.second);
}

/** @param {Intl.DateTimeFormatOptions} options */
const format = options => new Intl.DateTimeFormat(undefined, { ...options, timeZone: 'UTC' }).format;
// It has 24 hours in every language, as the gateway's sentences and the schedules do.
export const showClock = format({ hour: '2-digit', minute: '2-digit', hourCycle: 'h23' });
export const showDay = format({ day: 'numeric', month: 'short' });
const showFullDay = format({ day: 'numeric', month: 'short', year: 'numeric' });

export const isoDate = (wallTime = wall()) => new Date(wallTime).toISOString().slice(0, 10);
/** @param {string} iso */
export const showDate = iso => showFullDay(Date.parse(iso));

/**
 * Returns the day of a wall time as briefly as is clear: nothing for today.
 * @param {number} wallTime
 */
export function dayUnlessToday(wallTime) {
  const [date, today] = [isoDate(wallTime), isoDate()];
  if (date === today) return '';
  return date.slice(0, 4) === today.slice(0, 4) ? showDay(wallTime) : showFullDay(wallTime);
}

/** @param {string} time */
export const showMoment = time => `${dayUnlessToday(wall(time))} ${showClock(wall(time))}`.trim();

export function zoneName() {
  const offset = new Date(Math.abs(clock.utc_offset_s) * 1000).toISOString().slice(11, 16);
  return clock.zone || `UTC${clock.utc_offset_s < 0 ? '−' : '+'}${offset}`;
}
