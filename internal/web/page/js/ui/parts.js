// The pieces that views are made of. A tone is "good", "warn", "bad" or "plain".

import { h } from '../core/dom.js';
import { cameFrom } from '../core/place.js';
import { icon } from './icons.js';
import { toastFailure } from './toast.js';

/**
 * Runs a button's work once at a time. Unlike disabling the button, this leaves it the focus.
 * @param {Element} node
 * @param {Action} work
 * @param {(error: Failure) => unknown} [failed]
 */
export async function whileBusy(node, work, failed = toastFailure) {
  if (node.hasAttribute('aria-busy')) return;
  node.setAttribute('aria-busy', 'true');
  try {
    await work();
  } catch (error) {
    if (error.name !== 'AbortError') failed(error);
  } finally {
    node.removeAttribute('aria-busy');
  }
}

/**
 * Of the options, `about` says which of several like buttons this is, for a screen reader.
 * @param {string} label
 * @param {Action} action
 * @param {ButtonOptions} [options]
 */
export function button(label, action, { symbol, kind = '', about, disabled, key = label } = {}) {
  const bare = kind.includes('square');
  const name = about ? `${label}: ${about}` : bare && label;
  return h(`button.button.${kind}`, {
    type: 'button', key, disabled, 'aria-label': name, title: bare && label, onclick: (/** @type {Click} */ event) => whileBusy(event.currentTarget, action),
  }, symbol && icon(symbol), !bare && label);
}

/**
 * @param {string} label
 * @param {string} symbol
 * @param {Action} action
 * @param {string} [about]
 */
export const iconButton = (label, symbol, action, about) => button(label, action, { symbol, about, kind: 'quiet.square' });
/**
 * @param {string} label
 * @param {string} href
 */
export const downloadButton = (label, href) => h('a.button', { href, download: true }, icon('download'), label);

/**
 * @param {Tone} tone
 * @param {string} text
 */
export const badge = (tone, text) => h(`span.badge.${tone}`, text);
/**
 * @param {string} tone
 * @param {string} symbol
 */
export const tile = (tone, symbol) => h(`span.tile.${tone}`, icon(symbol));
/** @param {...Child} text */
export const hint = (...text) => h('p.hint', text);
/**
 * @param {Child} first
 * @param {Child} [second]
 */
export const lines = (first, second) => h('div.text', h('p', h('strong', first)), second && hint(second));
/** @param {[string, Child][]} pairs */
export const facts = pairs => h('dl.facts', pairs.filter(Boolean).map(([name, value]) => [h('dt', name), h('dd', value)]));

/**
 * Leads to a view: as the user left it, if they came from there.
 * @param {string} label
 * @param {string} href
 */
export function backLink(label, href) {
  const back = h('a.back', { href }, icon('back'), label);
  back.onclick = event => {
    if (cameFrom().split('?')[0] !== href || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    history.back();
  };
  return back;
}

/**
 * @param {string} title
 * @param {Child} [subtitle]
 * @param {...Child} actions
 */
export function heading(title, subtitle, ...actions) {
  return h('div.heading', h('div', h('h1', title), subtitle && h('p', subtitle)), actions.length && h('div.buttons', actions));
}

/**
 * @param {string} title
 * @param {Child} actions
 * @param {...Child} body
 */
export function card(title, actions, ...body) {
  return h('section.card', { key: title }, h('div.card-head', h('h2', title), actions && h('div.buttons', actions)), body);
}

/**
 * @param {Tone} tone
 * @param {string | null} title
 * @param {Child} text
 * @param {Child} [action]
 */
export function notice(tone, title, text, action) {
  return h(`div.notice.${tone}`, icon({ good: 'check', plain: 'info', warn: 'alert', bad: 'alert' }[tone]),
    h('div', title && h('strong', title), text && h('p', text)), action);
}

/**
 * @param {string} symbol
 * @param {string} title
 * @param {Child} [text]
 * @param {...Child} more
 */
export function empty(symbol, title, text, ...more) {
  return h('div.empty', tile('plain.large', symbol), h('strong', title), text && h('p', text), more);
}
