// Line icons on a grid of 24.

import { h } from '../core/dom.js';

const ring = 'M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0';
const padlock = 'M7 11h10a2 2 0 0 1 2 2v6a2 2 0 0 1-2 2H7a2 2 0 0 1-2-2v-6a2 2 0 0 1 2-2zM12 15v2';

/** @type {Record<string, string>} */
const paths = {
  alert: 'M10.3 4.5 2.8 17.5a2 2 0 0 0 1.7 3h15a2 2 0 0 0 1.7-3l-7.5-13a2 2 0 0 0-3.4 0zM12 9.5v4M12 17v.1',
  back: 'm14 6-6 6 6 6',
  block: `${ring}M5.7 5.7l12.6 12.6`,
  calendar: 'M6 5h12a2 2 0 0 1 2 2v11a2 2 0 0 1-2 2H6a2 2 0 0 1-2-2V7a2 2 0 0 1 2-2zM4 10h16M8 3v4M16 3v4',
  check: 'm5 12.5 4.5 4.5L19 7.5',
  clock: `${ring}M12 7v5l3 2`,
  close: 'M6 6l12 12M18 6 6 18',
  door: 'M3 21h18M6 21V5a2 2 0 0 1 2-2h8a2 2 0 0 1 2 2v16M14.5 12v1',
  download: 'M12 4v11m-4.5-4.5L12 15l4.5-4.5M5 20h14',
  edit: 'M4 20l1-4.5L16 4.5a2.1 2.1 0 0 1 3 0l.5.5a2.1 2.1 0 0 1 0 3L8.5 19zM14 6.5l3.5 3.5',
  forward: 'm10 6 6 6-6 6',
  home: 'M4 10.5 12 4l8 6.5V19a1 1 0 0 1-1 1h-4v-6H9v6H5a1 1 0 0 1-1-1z',
  info: `${ring}M12 11v5M12 8v.1`,
  leave: 'M10 4H6a2 2 0 0 0-2 2v12a2 2 0 0 0 2 2h4M10 12h10m-4-4 4 4-4 4',
  lock: `${padlock}M8 11V7a4 4 0 0 1 8 0v4`,
  people: 'M5.5 8a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0M2.5 20a6.5 5.5 0 0 1 13 0M16 4.8a3.5 3.5 0 0 1 0 6.4M18.5 15.2a6 5.5 0 0 1 3 4.8',
  play: 'M7 4.5v15L19 12z',
  plus: 'M12 5v14M5 12h14',
  power: 'M12 3v9M7 6.3a8 8 0 1 0 10 0',
  refresh: 'M20 12a8 8 0 1 1-2.5-5.8L20 8.5M20 3.5v5h-5',
  search: 'M4 11a7 7 0 1 0 14 0 7 7 0 1 0-14 0M16 16l4.5 4.5',
  shield: 'M12 3 4.5 6v6c0 4.5 3.2 7.5 7.5 9 4.3-1.5 7.5-4.5 7.5-9V6zM12 8.5v4M12 15.5v.1',
  sliders: 'M4 7h9M17 7h3M4 17h3M11 17h9M13 7a2 2 0 1 0 4 0 2 2 0 1 0-4 0M7 17a2 2 0 1 0 4 0 2 2 0 1 0-4 0',
  tag: 'M12 2.5c3 0 7 7.5 7 12a7 7 0 0 1-14 0c0-4.5 4-12 7-12zM12 6.5v.1M9.5 14.5a2.5 2.5 0 1 0 5 0 2.5 2.5 0 1 0-5 0',
  trash: 'M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5',
  unlock: `${padlock}M8 11V7a4 4 0 0 1 7.7-1.5`,
  upload: 'M12 15V4M7.5 8.5 12 4l4.5 4.5M5 20h14',
  waves: 'M6 9.5a5 5 0 0 1 0 5M10.5 7a10 10 0 0 1 0 10M15 4.5a15 15 0 0 1 0 15',
};

/** @param {string} name */
export const icon = name => h('svg.icon', { viewBox: '0 0 24 24', 'aria-hidden': 'true' }, h('path', { d: paths[name] }));
