// Calls the gateway's operations. Addresses are relative, so a proxy may serve the page under a path.

class Refusal extends Error {
  constructor(code, message) {
    // The gateway's advice on which operation to call instead is of no use to someone who has buttons.
    const plain = message.replace(/: [^:\n]*\b(people|tags|groups|schedules|readers)\/(add|set|list)\b[^:\n]*$/, '');
    super(plain.charAt(0).toUpperCase() + plain.slice(1) + (/[.\n]$/.test(plain) ? '' : '.'));
    this.code = code;
  }
}

async function ask(address, options) {
  let answer;
  try {
    const response = await fetch(address, options);
    if (response.status === 401) location.assign('login');
    answer = await response.json();
  } catch (error) {
    if (error.name === 'AbortError') throw error;
    throw new Refusal('unreachable', 'The gateway didn’t answer. If you changed something, check whether it took effect.');
  }
  if (!answer.ok) throw new Refusal(answer.error, answer.message);
  return answer;
}

export async function call(operation, request = {}, signal = undefined) {
  return (await ask(`api/${operation}`, { method: 'POST', body: JSON.stringify(request), signal })).result;
}

export const command = (did, cmd, force = false) => call('readers/command', { did, cmd, force });

/** Returns every item of a list that is known to be short. */
export async function listAll(operation) {
  const items = [];
  let after;
  do {
    const part = await call(operation, { limit: 1000, after });
    items.push(...part.items);
    after = part.next;
  } while (after);
  return items;
}

/** Leads to the login page if the session has ended. */
export const checkSession = () => ask('session', { signal: AbortSignal.timeout(5000) });
