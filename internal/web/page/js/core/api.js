// Calls the gateway's operations. Addresses are relative, so a proxy may serve the page under a path.

/**
 * The labels of the fields whose faults don't say what they are about.
 * @type {Record<string, string>}
 */
const labels = {
  name: 'Name', person: 'Member number', label: 'Label', source: 'Source', account: 'Name', group: 'Name', schedule: 'Name',
  held_open_s: 'Left-open alarm', session_max_s: 'Longest session', hold_ms: 'Hold time', unlock_schedule: 'Unlock schedule',
};

/**
 * Returns a refusal as a sentence.
 * @param {Refused} refused
 */
export function refusalText({ error, field = '', text, message = '' }) {
  const words = text && error === 'invalid' && labels[field] ? `${labels[field]}: ${text}` : text ?? message;
  return words.charAt(0).toUpperCase() + words.slice(1) + (/[.\n]$/.test(words) ? '' : '.');
}

class Refusal extends Error {
  /** @param {Refused} refused */
  constructor(refused) {
    super(refusalText(refused));
    this.code = refused.error;
    this.field = refused.field;
    this.result = refused.result;
  }
}

/**
 * @param {string} address
 * @param {RequestInit} options
 */
async function ask(address, options) {
  let answer;
  try {
    const response = await fetch(address, options);
    if (response.status === 401) location.assign(`login${location.hash}`);
    answer = await response.json();
  } catch (error) {
    if (error.name === 'AbortError') throw error;
    throw new Refusal({ error: 'unreachable', message: 'The gateway didn’t answer. If you changed something, check whether it took effect.' });
  }
  if (!answer.ok) throw new Refusal(answer);
  return answer;
}

/**
 * Like call, but with the revision and the impact beside the result.
 * @template {string} Operation
 * @param {Operation} operation
 * @param {object} request
 * @param {AbortSignal} [signal]
 * @returns {Promise<Answer<ResultOf<Operation>>>}
 */
export const answerTo = (operation, request, signal) => ask(`api/${operation}`, { method: 'POST', body: JSON.stringify(request), signal });

/**
 * @template {string} Operation
 * @param {Operation} operation
 * @param {object} [request]
 * @param {AbortSignal} [signal]
 * @returns {Promise<ResultOf<Operation>>}
 */
export async function call(operation, request = {}, signal = undefined) {
  return (await answerTo(operation, request, signal)).result;
}

/**
 * @param {number} did
 * @param {string} cmd
 */
export const command = (did, cmd) => call('readers/command', { did, cmd });

/**
 * Returns a part of a list.
 * @template {keyof Lists} Operation
 * @param {Operation} operation
 * @param {object} request
 */
export const listPart = (operation, request) => /** @type {Promise<List<Lists[Operation]>>} */ (call(operation, request));

/**
 * Returns every item of a list that is known to be short.
 * @template {keyof Lists} Operation
 * @param {Operation} operation
 * @returns {Promise<Lists[Operation][]>}
 */
export async function listAll(operation) {
  const items = [];
  /** @type {string | null | undefined} */
  let after;
  do {
    const part = await listPart(operation, { limit: 1000, after });
    items.push(...part.items);
    after = part.next;
  } while (after);
  return items;
}

/**
 * Leads to the login page if the session has ended.
 * @type {() => Promise<Session>}
 */
export const checkSession = () => ask('session', { signal: AbortSignal.timeout(5000) });
