// Small pieces of wording that several views share.

/** @param {number} value */
export const number = value => value.toLocaleString();
/**
 * @param {number} n
 * @param {string} one
 * @param {string} [many]
 */
export const count = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;
/** @param {...unknown} parts */
export const dotted = (...parts) => parts.filter(Boolean).join(' · ');

/** @param {Person} person */
export const personName = person => person.name || person.person;
/** @param {{ person?: string, person_name?: string }} tag */
export const ownerName = tag => tag.person_name || tag.person;
/** @param {Tag} tag */
export const tagName = tag => tag.label || `Tag ${tag.card}`;

/**
 * Returns the address of a view.
 * @param {string} view
 * @param {Record<string, string>} [parameters]
 */
export function link(view, parameters = {}) {
  const query = new URLSearchParams(parameters).toString();
  return `#/${view}${query && '?'}${query}`;
}

/** @param {string} key */
export const personLink = key => link('person', { key });
/** @param {number} did */
export const readerLink = did => link('reader', { did: String(did) });
