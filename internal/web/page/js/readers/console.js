// Sends typed commands to a reader.

import { h } from '../core/dom.js';
import { answerTo } from '../core/api.js';
import { readerName, usesPeople } from '../core/live.js';
import { confirm } from '../ui/dialog.js';
import { field, input } from '../ui/fields.js';
import { hint, whileBusy } from '../ui/parts.js';

const mostLines = 200;

/**
 * Says what a command does beyond what it seems to, where the gateway asks for no force.
 * @param {number} did
 * @param {string} verb
 */
function ownWarning(did, verb) {
  if (!usesPeople(did)) return verb === 'ctl' && 'This erases every tag that is stored on the reader.';
  if (['rm', 'del'].includes(verb)) return `This changes People too: the tag loses ${readerName(did)}.`;
  return ['st', 'sv'].includes(verb) && `This changes People too: the tag’s owner gets ${readerName(did)} at any hour, and an unknown tag is added.`;
}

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

  /**
   * @param {string} cmd
   * @param {boolean} force
   */
  async function transmit(cmd, force) {
    const { result, message } = await answerTo('readers/command', { did, cmd, force });
    return message ? `${showResult(result)}\n${message}` : showResult(result);
  }

  /** @param {string} cmd */
  async function run(cmd) {
    const verb = cmd.toLowerCase().split(/\s/)[0];
    /** @param {string} warning */
    const agreed = warning => confirm(`Send “${cmd}”?`, warning, 'Send it');
    const warning = ownWarning(did, verb);
    if (warning && !await agreed(warning)) return 'not sent';
    try {
      return await transmit(cmd, false);
    } catch (error) {
      if (error.code !== 'needs_force') throw error;
      const outcome = verb === 'ctl' ? ' Everyone who is stored there loses this door in People, until you give it back to each.' : '';
      return await agreed(error.message + outcome) ? transmit(cmd, true) : 'not sent';
    }
  }

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    whileBusy(send, async () => {
      const cmd = line.value.trim();
      line.value = '';
      print(`> ${cmd}`);
      print(await run(cmd));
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
