// Keeps the gateway's state up to date from its live feed, and notices when the feed is lost.

import { checkSession } from './api.js';
import { live } from './state.js';
import { setClock } from './time.js';

const silenceLimit = 25_000; // the gateway sends a heartbeat every 10 s
const connectLimit = 8000;
const retryAfter = 1500;

export { live };

const listeners = new EventTarget();
/**
 * @param {string} name
 * @param {ReaderEvent} [detail]
 */
const tell = (name, detail) => listeners.dispatchEvent(new CustomEvent(name, { detail }));

/**
 * Listens until the signal aborts: to "state", to "event", or to "connected", when events may have been missed.
 * @param {'state' | 'event' | 'connected'} name
 * @param {AbortSignal | undefined} signal
 * @param {(event: ReaderEvent) => unknown} listener
 */
export function on(name, signal, listener) {
  listeners.addEventListener(name, event => listener(/** @type {CustomEvent} */ (event).detail), { signal });
}

/**
 * Draws now, and again at each change of state.
 * @param {AbortSignal | undefined} signal
 * @param {Action} draw
 */
export function watch(signal, draw) {
  on('state', signal, draw);
  draw();
}

export const readers = () => [...live.readers.values()].sort((a, b) => a.did - b.did);
/**
 * It is false of a reader that works another's door, and of an added one that only scans.
 * @param {Reader} reader
 */
export const hasOwnRules = ({ kind, settings }) => !settings.opens && (kind === 'redbee' || settings.access !== 'reader');
export const ownReaders = () => readers().filter(hasOwnRules);
/** @param {number} did */
export const readerName = did => live.readers.get(did)?.name ?? `Reader ${did}`;
/** @param {number} did */
export const usesPeople = did => Boolean(live.readers.get(did)?.sync);
/** Says whether the readers only report tags, as in a household that has no door. */
export const onlyScans = () => readers().every(({ door, settings }) => !door && settings.access === 'reader');
export const isDemo = () => live.bridge.port === 'simulated';
export const awaitsAcceptance = () => live.bridge.problem_details.some(({ code }) => code === 'restored');

/** @type {EventSource | undefined} */
let source;
let timer = 0;
let drawing = 0;

// A burst of changes, as when every reader goes offline, is drawn once.
function changed() {
  drawing ||= setTimeout(() => {
    drawing = 0;
    tell('state');
  }, 30);
}

function disconnect() {
  source?.close();
  clearTimeout(timer);
}

function lose() {
  disconnect();
  live.lost = true;
  changed();
  timer = setTimeout(connect, retryAfter);
  checkSession().catch(() => {}); // the banner says so already
}

function expectMore() {
  clearTimeout(timer);
  timer = setTimeout(lose, silenceLimit);
}

function connect() {
  disconnect();
  // The first heartbeat ends the opening states. They replace the old ones together, which drops forgotten readers.
  let state = { bridge: live.bridge, readers: new Map() };
  /** @type {Record<string, (data: any) => unknown>} */
  const handlers = {
    bridge: bridge => { state.bridge = bridge; },
    reader: reader => state.readers.set(reader.did, reader),
    gone: ({ did }) => state.readers.delete(did),
    event: event => tell('event', event),
    heartbeat: clock => {
      setClock(clock);
      if (state === live) return;
      state = Object.assign(live, state, { known: true, lost: false });
      tell('connected');
      changed();
    },
  };
  source = new EventSource('live');
  source.onerror = lose;
  for (const [name, handle] of Object.entries(handlers)) {
    source.addEventListener(name, message => {
      expectMore();
      handle(JSON.parse(message.data));
      if (name !== 'event' && name !== 'heartbeat') changed();
    });
  }
  timer = setTimeout(lose, connectLimit);
}

export function start() {
  // A browser has six connections to a host, so tabs that no one sees give theirs up.
  document.addEventListener('visibilitychange', () => document.hidden ? disconnect() : connect());
  addEventListener('offline', connect);
  addEventListener('online', connect);
  connect();
}
