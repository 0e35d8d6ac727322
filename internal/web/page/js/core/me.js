// Who is using the page. The gateway enforces their roles; the page only leaves out what it would refuse.

/** @type {Caller} */
export const me = { name: '', roles: [], groups: [], operations: [] };

/**
 * Says whether the user has any of some roles. An admin has them all. No view is drawn before they are known.
 * @param {...Role} roles
 */
export const may = (...roles) => roles.some(role => me.roles.includes(role));
/** Says whether the user may see people's records and tags' numbers. */
export const readsPeople = () => may('people', 'export');
/** Says whether the user may change the members of some groups, and nothing else of people. */
export const trains = () => me.groups.length > 0 && !may('people');

/**
 * Takes the answer of whoami, and returns whether it differs from the last.
 * @param {Caller} caller
 */
export function become(caller) {
  const before = JSON.stringify(me);
  Object.assign(me, { kind: undefined }, caller);
  return JSON.stringify(me) !== before;
}
