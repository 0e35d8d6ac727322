// Remembers the user's place in each view, so that Back returns to it.

const mostPlaces = 50;

/** @typedef {{ rows: number, scroll: number, focus: string }} Place */

/** @type {Map<string, Place>} */
const places = new Map();
/** @type {Place} */
let place = { rows: 0, scroll: 0, focus: '' };
let address = location.hash;
let entry = { from: '' }; // the browser's history keeps this for the address

history.scrollRestoration = 'manual';

/** Returns the place in the view that is shown. A long list keeps its number of rows there. */
export const here = () => place;
export const cameFrom = () => entry.from;
export const hasMoved = () => location.hash !== address;

/**
 * Puts a view's filters in the address, without a step in the browser's history.
 * @param {string} hash
 */
export function setAddress(hash) {
  if (hasMoved()) return; // the user has left meanwhile
  history.replaceState(entry, '', hash);
  address = location.hash;
}

/** Takes the address back to that of the view that is shown. */
export function stay() {
  if (history.state) history.pushState(entry, '', address || '#/');
  else history.back();
}

/** @param {Element | null} node */
const mark = node => node instanceof HTMLAnchorElement ? `${node.closest('[data-key]')?.getAttribute('data-key')} ${node.hash}` : '';

/** Leaves the place for that of the new address: an earlier one after Back or Forward, and else the top. */
export function move() {
  places.delete(address);
  places.set(address, { ...place, scroll: scrollY, focus: mark(document.activeElement) });
  if (places.size > mostPlaces) places.delete([...places.keys()][0]);
  place = (history.state && places.get(location.hash)) || { rows: 0, scroll: 0, focus: '' };
  entry = history.state ?? { from: address };
  history.replaceState(entry, '');
  address = location.hash;
}

/**
 * Scrolls to the place, and gives the focus to the link that was followed from it.
 * @param {Element} view
 */
export function resume(view) {
  if (place.scroll) scrollTo(0, place.scroll);
  if (place.focus) [...view.querySelectorAll('a')].find(node => mark(node) === place.focus)?.focus({ preventScroll: true });
}
