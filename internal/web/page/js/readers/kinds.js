// The kinds of reader, and what a reader's abilities mean for the page.

import { live } from '../core/live.js';
import { roles } from './roles.js';

/**
 * The kinds that are added. `port` is the label, example and help of that field, and `key` the label and help of the key's.
 * @type {Record<string, { label: string, help: string, port: string[], key?: string[], needsKey?: boolean, onBus?: boolean }>}
 */
export const kinds = {
  esphome: {
    label: 'ESPHome', help: 'An ESP32 on your network, with Redbee’s package.', needsKey: true,
    port: ['Host', '192.168.1.40', 'Give it a fixed IP address in your router.'],
    key: ['API key', 'From the device’s file, under api and encryption. It opens the door, so don’t give it to Home Assistant.'],
  },
  osdp: {
    label: 'OSDP', help: 'A reader on an RS-485 bus.', onBus: true,
    port: ['Serial port', '/dev/serial/by-id/…@9600', 'The RS-485 adapter, and after the @ the bus’s baud rate.'],
    key: ['Present key', 'Leave it empty for a new reader, which is then given a key of its own.'],
  },
  em4100: {
    label: 'Plain serial', help: 'An RDM6300, ID-12LA or Parallax. It only reads tags.',
    port: ['Serial port', '/dev/serial/by-id/…', 'A path under /dev/serial/by-id stays the same after a restart.'],
  },
};

/** @param {Reader} reader */
export const isRedBee = ({ kind }) => kind === 'redbee';

/**
 * Only a RedBee has a list that the gateway doesn't keep.
 * @param {Reader} reader
 */
export const hasList = reader => !reader.settings.opens && (isRedBee(reader) || Boolean(reader.sync && reader.can?.stored));

/**
 * Names a pin as its reader's maker or guide does.
 * @param {Reader} reader
 * @param {string} n
 */
export const pinName = (reader, n) => isRedBee(reader) ? `OUT${n}` : `Pin ${n}`;

/**
 * Returns the roles that a pin can have, and the one that it has, so that a wrong one can be taken away.
 * @param {Reader} reader
 * @param {string} n
 * @param {string} present
 */
export function rolesFor({ can }, n, present) {
  const fits = (/** @type {string} */ role) => can && (role !== 'machine' || can.machine) && (roles[role].drives ? can.outputs : can.inputs).includes(Number(n));
  return Object.keys(roles).filter(role => role === 'unused' || role === present || fits(role));
}

/**
 * @param {Reader} reader
 * @returns {[string, string]}
 */
export function linkFact(reader) {
  const known = !live.lost && reader.online;
  if (isRedBee(reader)) return ['Link quality', known && reader.link_quality !== null ? `${reader.link_quality}%` : 'Not known'];
  return ['Link', known ? (reader.encrypted ? 'Encrypted' : 'Not encrypted') : 'Not known'];
}
