// The login form: why the last try failed, and the way back to where the user was going.

import { byID } from './core/dom.js';

const named = !byID('account').hidden;
// The server answers a failed login with a redirect that names the reason in the fragment.
const reasons = new Map([
  ['#wrong', named ? 'That account and password don’t match.' : 'That is not the password.'],
  ['#wait', 'Too many wrong passwords. Wait a few seconds and try again.'],
]);

/** Returns the view that the user was going to. It outlasts a failed try, whose reason takes its place in the address. */
function destination() {
  const view = location.hash.startsWith('#/') ? location.hash : '';
  try {
    if (!reasons.has(location.hash)) sessionStorage.setItem('destination', view);
    return sessionStorage.getItem('destination') ?? '';
  } catch {
    return view; // the browser stores nothing
  }
}

function update() {
  byID('fault').textContent = reasons.get(location.hash) ?? '';
  byID('form').setAttribute('action', `login${location.search}${destination()}`); // a fragment outlasts the redirect
}

// A link from another site comes without the session's cookie, so the user may be logged in after all.
async function skipIfLoggedIn() {
  const { type } = await fetch('login', { redirect: 'manual' });
  if (type === 'opaqueredirect') location.replace(`login?again${destination()}`);
}

addEventListener('hashchange', update);
update();
if (!new URLSearchParams(location.search).has('again')) skipIfLoggedIn().catch(() => {}); // the form works without it
