import { byID } from './core/dom.js';

// The server answers a failed login with a redirect that names the reason in the fragment.
const reasons = new Map([
  ['#wrong', 'That is not the password.'],
  ['#wait', 'Too many wrong passwords. Wait a few seconds and try again.'],
]);

function explain() {
  byID('fault').textContent = reasons.get(location.hash) ?? '';
}

addEventListener('hashchange', explain);
explain();
