// What the tests do inside the page. A function throws until what it needs is there.

function must(value, complaint) {
  if (!value) throw new Error(complaint);
  return true;
}

const squeeze = text => text.replace(/\s+/g, ' ').trim();
const front = () => [...document.querySelectorAll('dialog:modal')].at(-1) ?? document.body;
const shownText = () => squeeze(front().innerText);
const nameOf = node => squeeze(node.getAttribute('aria-label') ?? (node.labels?.[0] ?? node).innerText.trim().split('\n')[0]);

function find(path) {
  const [name, part] = path.split(' > ').reverse();
  const named = (root, selector, wanted) => [...root.querySelectorAll(selector)].find(node => node.checkVisibility() && nameOf(node) === wanted);
  const root = part ? named(front(), '[aria-label]', part) : front();
  const control = root && named(root, 'a, button, input, select, summary', name);
  must(control, 'no such control');
  must(!control.disabled && !control.hasAttribute('aria-busy'), 'it is disabled or busy');
  return control;
}

function aim(name) {
  const control = find(name);
  control.scrollIntoView({ block: 'nearest' });
  const { x, y, width, height } = control.getBoundingClientRect();
  const at = [x + width / 2, y + height / 2];
  must(control.contains(document.elementFromPoint(...at)), 'something covers it');
  guardClick(control);
  return at;
}

// A live update can move the control before the mouse arrives. That click must then do nothing.
function guardClick(control) {
  window.aiming?.abort();
  window.aiming = new AbortController();
  addEventListener('click', event => {
    if (control.contains(event.target)) return window.aiming.abort();
    event.preventDefault();
    event.stopPropagation();
  }, { capture: true, signal: window.aiming.signal });
}

const missed = () => window.aiming?.signal.aborted === false;

function selectText(name) {
  const control = find(name);
  control.focus();
  control.select();
  return true;
}

function choose(name, wanted) {
  const control = find(name);
  control.value = control.options ? [...control.options].find(option => option.text === wanted).value : wanted;
  for (const type of ['input', 'change']) control.dispatchEvent(new Event(type, { bubbles: true }));
  return true;
}

function download(name) {
  const request = new XMLHttpRequest();
  request.open('GET', find(name).href, false);
  request.send();
  return request.responseText;
}

function goTo(hash) {
  location.hash = hash;
  return true;
}

const sees = texts => texts.every(text => must(shownText().includes(text), `no "${text}"`));
const seesNo = text => must(!shownText().includes(text), 'it is still there');
const settled = () => must(!document.querySelector('.loading'), 'still loading');

/** Lists what scrolls sideways, and anything that a strict content security policy is there to keep out. */
function flaws() {
  const wide = [document.documentElement, ...document.querySelectorAll('dialog, dialog .body')].filter(node => node.scrollWidth > node.clientWidth);
  const inline = document.querySelectorAll('[style], style, script:not([src]), [onerror], #main img');
  return [...wide.map(node => `<${node.localName}> scrolls sideways`), ...[...inline].map(node => `there is ${node.outerHTML}`)];
}

/** Lists the ordinary words that are broken over two lines. */
function brokenWords() {
  const texts = document.createTreeWalker(front(), NodeFilter.SHOW_TEXT);
  const broken = [];
  while (texts.nextNode()) {
    if (texts.currentNode.parentElement.closest('code, .setting dd, .unseen')) continue;
    for (const word of texts.currentNode.data.matchAll(/\b[A-Za-z]{2,12}\b/g)) {
      const range = new Range();
      range.setStart(texts.currentNode, word.index);
      range.setEnd(texts.currentNode, word.index + word[0].length);
      if (new Set([...range.getClientRects()].map(box => box.top)).size > 1) broken.push(`"${word[0]}" is broken in two`);
    }
  }
  return broken;
}

const hasFocus = name => document.activeElement === find(name);
const inSight = node => node.getBoundingClientRect().top >= 0 && node.getBoundingClientRect().bottom <= document.querySelector('nav').offsetTop;

const wholeHeight = () => front() === document.body ? document.documentElement.scrollHeight : 0;

function plotDays(days) {
  const counts = Array.from({ length: days }, (_, i) =>
    ({ hour: new Date(Date.now() - (days - i) * 86_400_000).toISOString(), granted: i * 37 % 50, refused: 1, undecided: 0 }));
  import('./js/history/plot.js').then(({ plot }) => document.getElementById('main').replaceChildren(plot(counts, '', 0)));
  return true;
}
