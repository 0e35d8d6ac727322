// Sends typed commands to a reader.

import { h } from '../core/dom.js';
import { command } from '../core/api.js';
import { confirm } from '../ui/dialog.js';
import { field, input } from '../ui/fields.js';
import { hint, whileBusy } from '../ui/parts.js';

const mostLines = 200;
const erasing = new Map([['ctl', 'This erases every tag that is stored on the reader.']]);

/** @param {number} did */
export function readerConsole(did) {
  const line = input({ required: true, autocapitalize: 'none', spellcheck: 'false', placeholder: 'fw' });
  const log = h('div.console', { role: 'log', 'aria-label': 'Replies', tabindex: 0, hidden: true });
  const send = h('button.button', 'Send');

  /**
   * @param {string} text
   * @param {string} [tone]
   */
  function print(text, tone = '') {
    log.hidden = false;
    log.append(h(`pre.${tone}`, text));
    if (log.children.length > mostLines) log.firstChild?.remove();
    log.scrollTop = log.scrollHeight;
  }

  /** @param {string} cmd */
  async function run(cmd) {
    /** @param {string} warning */
    const agreed = warning => confirm(`Send “${cmd}”?`, warning, 'Send it');
    const warning = erasing.get(cmd.toLowerCase());
    if (warning) return await agreed(warning) ? command(did, cmd, true) : 'not sent';
    try {
      return await command(did, cmd);
    } catch (error) {
      if (error.code !== 'needs_force') throw error;
      return await agreed(error.message) ? command(did, cmd, true) : 'not sent';
    }
  }

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    whileBusy(send, async () => {
      const cmd = line.value.trim();
      line.value = '';
      print(`> ${cmd}`);
      print(showResult(await run(cmd)));
    }, error => print(error.message, 'bad'));
  }

  return h('form.padded.stack.tight', { onsubmit }, log, h('div.inline', field('Command', line), send),
    hint('For finding faults. Try ', h('code', 'fw'), ', ', h('code', 'ls'), ', ', h('code', 'ping'), ' or ', h('code', 'open 5s'), '.'));
}

/** @param {unknown} result */
function showResult(result) {
  if (Array.isArray(result)) return result.map(tag => `${tag.tag} (${tag.card})`).join('\n') || 'no tags';
  if (result instanceof Object) return Object.entries(result).map(([key, value]) => `${/^\d$/.test(key) ? `OUT${key}` : key}: ${value}`).join('\n');
  return String(result ?? 'ok');
}
