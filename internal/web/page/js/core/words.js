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

/** @param {string[]} names */
export const listed = names => new Intl.ListFormat('en-GB').format(names);

/** @param {string} text */
const wordsOf = text => text.toLowerCase().split(/[^\p{L}\p{N}]+/u).filter(Boolean);

/**
 * Returns a person's key, unless the gateway made it up: from their name, which may have changed in part since, or for want of one.
 * @param {{ person: string, name: string }} person
 */
export function memberNumber({ person: key, name }) {
  const stem = key.match(/^(.+)-[0-9a-f]{5}$/)?.[1];
  const madeUp = stem && (/^(person|tag-from-reader-\d+)$/.test(stem) || wordsOf(name).some(word => wordsOf(stem).includes(word.slice(0, 30))));
  return madeUp ? '' : key;
}

/**
 * Returns a member number as it stands beside a name. Someone with no name goes by their key already.
 * @param {{ person: string, name: string }} person
 */
export const numberBesideName = person => person.name && memberNumber(person) && `No. ${person.person}`;
/** @param {Person} person */
export const personName = person => person.name || person.person;
/** @param {{ person?: string, person_name?: string }} tag */
export const ownerName = tag => tag.person_name || tag.person;
/**
 * A tag's number as people see it: the printed one, or else the credential. It is empty for a role that sees none.
 * @param {TagNumber} [tag]
 */
export const tagNumber = tag => tag?.card ?? tag?.credential ?? '';
/** @param {Tag} tag */
export const tagName = tag => tag.label || `Tag ${tagNumber(tag)}`;
/**
 * Names a tag in a request. An old event has no credential.
 * @param {TagNumber} tag
 */
export const credentialOf = tag => tag.credential ?? (tag.uid && `em4100:${tag.uid}`);
/**
 * Whether two may be one tag. Either may have only the printed number.
 * @param {TagNumber} one
 * @param {TagNumber} other
 */
export const sameTag = (one, other) => one.uid && other.uid ? one.uid === other.uid : tagNumber(one) === tagNumber(other);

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

const callers = new Map([
  ['local', 'someone without a login'], ['password', 'the shared password'], ['mqtt', 'an MQTT client'],
  ['reader', 'the reader'], ['members', 'the fetched member list'],
]);

/** @param {string} by */
export const callerName = by => callers.get(by) ?? by;
