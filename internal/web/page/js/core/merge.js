// Joins two sets of changes to one record.

/**
 * @param {unknown} one
 * @param {unknown} other
 */
export const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/**
 * Returns theirs, with what mine changed of the base. Where both changed one value, mine wins.
 * @param {any} base
 * @param {any} mine
 * @param {any} theirs
 * @returns {any}
 */
export function merge(base, mine, theirs) {
  if (same(base, mine)) return theirs;
  if (same(base, theirs) || ![base, mine, theirs].every(value => value instanceof Object)) return mine;
  if (Array.isArray(base)) return mergeLists(base, mine, theirs);
  return Object.fromEntries(Object.keys(mine).map(key => [key, merge(base[key], mine[key], theirs[key])]));
}

/**
 * Rules and periods are matched by their place while their number stays. Any other list is a set.
 * @param {unknown[]} base
 * @param {unknown[]} mine
 * @param {unknown[]} theirs
 */
function mergeLists(base, mine, theirs) {
  const inPlace = base[0] instanceof Object && mine.length === base.length && theirs.length === base.length;
  if (inPlace) return base.map((item, i) => merge(item, mine[i], theirs[i]));
  /** @type {(list: unknown[], item: unknown) => boolean} */
  const has = (list, item) => list.some(other => same(other, item));
  const kept = theirs.filter(item => has(mine, item) || !has(base, item));
  return [...kept, ...mine.filter(item => !has(base, item) && !has(kept, item))];
}
