// A small picture of a reader's pins and what is wired to them.

import { h } from '../core/dom.js';
import { isRedBee, pinName } from './kinds.js';
import { roles } from './roles.js';

/**
 * @param {Reader} reader
 * @param {Record<string, Pin>} pins
 */
export function wiring(reader, pins) {
  const entries = Object.entries(pins);
  const words = entries.map(([n, pin]) => `${pinName(reader, n)}: ${roles[pin.role].label}`).join('; ');
  return h('svg.wiring', { viewBox: '0 0 320 152', role: 'img', 'aria-label': `Wiring. ${words}` },
    h('rect', { x: 1, y: 1, width: 108, height: 150, rx: 10 }),
    isRedBee(reader) && h('image', { href: 'bee.svg', x: 17, y: 50, width: 34, height: 34 }),
    h('text.note', { x: 34, y: 96, 'text-anchor': 'middle' }, 'Reader'),
    entries.map(([n, pin]) => wire(pinName(reader, n), pin, Number(n) * 36 - 14)));
}

/**
 * @param {string} name
 * @param {Pin} pin
 * @param {number} y
 */
function wire(name, { role, active }, y) {
  const { label, drives } = roles[role];
  const terminal = [h('text', { x: 100, y, 'text-anchor': 'end' }, name), h('circle', { cx: 109, cy: y, r: 4 })];
  if (role === 'unused') return h('g.unused', terminal);
  const arrow = drives ? `M170 ${y - 4}l5 4-5 4` : `M121 ${y - 4}l-5 4 5 4`;
  return h('g', terminal,
    h('path', { d: `M109 ${y}H177${arrow}` }),
    h('text.note', { x: 145, y: y - 8, 'text-anchor': 'middle' }, active),
    h('rect', { x: 177, y: y - 14, width: 142, height: 28, rx: 7 }),
    h('text', { x: 248, y, 'text-anchor': 'middle' }, label));
}
