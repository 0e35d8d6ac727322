// Small pieces of wording that several views share.

export const number = value => value.toLocaleString();
export const count = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;
export const dotted = (...parts) => parts.filter(Boolean).join(' · ');

export const personName = person => person.name || person.person;
export const ownerName = tag => tag.person_name || tag.person;
export const tagName = tag => tag.label || `Tag ${tag.card}`;

/** Returns the address of a view. */
export function link(view, parameters = {}) {
  const query = new URLSearchParams(parameters).toString();
  return `#/${view}${query && '?'}${query}`;
}

export const personLink = key => link('person', { key });
export const readerLink = did => link('reader', { did });
