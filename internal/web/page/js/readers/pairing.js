// The parts of a reader's set-up that few have: working another reader's door, and what its bits mean.

import { readerName, readers } from '../core/live.js';
import { field, select } from '../ui/fields.js';
import { hasRole } from './roles.js';

/** @type {Record<string, string>} */
export const readings = {
  raw: 'Wiegand cards, as they come', em4100: '125 kHz fobs (EM4100)', nfc: '13.56 MHz tags (NFC)', nfc_reversed: '13.56 MHz tags, bytes reversed',
};

/**
 * Its node is false while there is no other door.
 * @param {number} did
 * @param {number | null} opens
 */
export function opensField(did, opens) {
  const doors = readers().filter(one => one.did !== did && one.sync && hasRole(one.settings.pins, 'strike', 'opener')).map(one => one.did);
  const dids = [...new Set(opens ? [...doors, opens] : doors)];
  const door = select([['', 'Its own, if it has one'], ...dids.map(one => [String(one), readerName(one)])], String(opens ?? ''));
  const help = 'For an inside reader, or one with no relay. Another reader’s door opens for that door’s people, and only while the gateway runs.';
  return { node: dids.length > 0 && field('Which door it opens', door, help), read: () => Number(door.value) || null };
}

/**
 * Its node is false for a reader that knows what it reads.
 * @param {Reader} reader
 * @param {string} reads
 */
export function readsField({ can }, reads) {
  const reading = select(Object.entries(readings), reads);
  const help = 'With the right choice, a tag is the same tag here as at your other readers.';
  return { node: (can?.bits || reads !== 'raw') && field('What it reads', reading, help), read: () => reading.value };
}
