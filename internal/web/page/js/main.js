// The frame: navigation, the view that the address names, and the banner for a lost gateway.

import { h, byID, fill, patch } from './core/dom.js';
import { call, checkSession } from './core/api.js';
import { live, isDemo, on, start, watch } from './core/live.js';
import { become, may, me, readsPeople, trains } from './core/me.js';
import { hasMoved, here, move, resume, stay } from './core/place.js';
import { link } from './core/words.js';
import { mayDiscard } from './ui/dialog.js';
import { icon } from './ui/icons.js';
import { loaded, skeleton } from './ui/loader.js';
import { button, empty, notice } from './ui/parts.js';
import { anyUnsaved } from './ui/unsaved.js';
import { accessView } from './access/view.js';
import { membersView } from './accounts/members.js';
import { accountsView } from './accounts/view.js';
import { auditView } from './audit/view.js';
import { historyView } from './history/view.js';
import { hoursView } from './machines/hours.js';
import { peopleView } from './people/list.js';
import { personView } from './people/person.js';
import { overview } from './readers/overview.js';
import { readerView } from './readers/reader.js';
import { toggleDemo } from './demo.js';
import { systemView } from './system.js';

// A view is a function of the address's parameters and of a signal, which aborts when the user leaves it.
// With `allowed`, it is only for some accounts.
const routes = [
  { path: '', title: 'Overview', symbol: 'home', view: overview },
  { path: 'reader', title: 'Reader', under: '', view: readerView },
  { path: 'people', title: 'People', symbol: 'people', view: peopleView, allowed: readsPeople },
  { path: 'person', title: 'Person', under: 'people', view: personView, allowed: readsPeople },
  { path: 'members', title: 'Members', symbol: 'check', view: membersView, allowed: trains },
  { path: 'groups', title: 'Groups', symbol: 'calendar', view: accessView, allowed: readsPeople },
  { path: 'history', title: 'History', symbol: 'clock', view: historyView },
  { path: 'hours', title: 'Machine hours', under: 'history', view: hoursView },
  { path: 'system', title: 'System', symbol: 'sliders', view: systemView },
  { path: 'audit', title: 'Audit', under: 'system', view: auditView, allowed: () => may('admin') },
  { path: 'accounts', title: 'Accounts', under: 'system', view: accountsView, allowed: () => may('admin') },
];

const [main, nav, tools, lost, skip] = ['main', 'nav', 'tools', 'lost', 'skip'].map(byID);
/** @type {AbortController | undefined} */
let leaving;
/** @type {Session | undefined} */
let session;

function show() {
  const [path, query] = location.hash.slice(2).split('?');
  const route = routes.find(one => one.path === path) ?? routes[0];
  document.title = `${route.title} · Redbee`;
  patch(nav, routes.map(one => one.symbol && isAllowed(one) &&
    h('a', { href: link(one.path), 'aria-current': one.path === (route.under ?? route.path) && 'page' }, icon(one.symbol), one.title)));
  if (!live.known || !me.name) return fill(main, skeleton());
  leaving?.abort();
  leaving = new AbortController();
  fill(main, isAllowed(route) ? route.view(Object.fromEntries(new URLSearchParams(query)), leaving.signal) : notAllowed());
}

/** @param {(typeof routes)[number]} route */
const isAllowed = route => route.allowed?.() ?? true;
const notAllowed = () => h('div.card', empty('shield', 'Your account can’t see this', 'An admin can give it more rights.'));

// Rights can change while the page is open, and another tab can log in as someone else.
async function learnCaller() {
  try {
    const [caller, current] = await Promise.all([call('whoami'), checkSession()]);
    session = current;
    live.addon = current.addon;
    live.refused = '';
    if (become(caller)) show();
    drawFrame();
  } catch (error) {
    // A proxy can let the feed through and spoil every POST. Anyone may ask whoami, so a refusal means that.
    if (error.code === 'forbidden') {
      live.refused = error.message;
      return drawFrame();
    }
    if (!me.name && !live.lost) setTimeout(learnCaller, 1500); // the banner tells of a lost gateway
  }
}

function drawFrame() {
  patch(lost, live.lost && notice('bad', 'No connection to the gateway',
    'What you see may be out of date. This page keeps trying, and catches up by itself.'),
  !live.lost && live.refused && notice('bad', 'The gateway refuses this page’s requests', live.refused));
  patch(tools, isDemo() && may('admin') && button('Demo', toggleDemo, { symbol: 'play' }),
    session?.password && h('form.stack', { method: 'post', action: 'logout' }, h('button.button.quiet', icon('leave'), 'Log out')));
  if (live.known && !leaving) show();
}

on('connected', undefined, learnCaller);
addEventListener('hashchange', async () => {
  if (!hasMoved()) return;
  if (anyUnsaved() && !await mayDiscard()) return hasMoved() && stay();
  for (const open of document.querySelectorAll('dialog')) if (open.matches(':modal')) open.close();
  move();
  show();
  main.focus();
  scrollTo(0, 0);
  const place = here();
  await loaded();
  if (place === here()) resume(main);
});
addEventListener('beforeunload', event => {
  if (anyUnsaved()) event.preventDefault();
});
skip.onclick = () => main.focus();
move();
show();
watch(undefined, drawFrame);
start();
