// Whether a reader that decides by its own list still stores a tag that the People list has shut out.

import { command } from '../core/api.js';
import { may } from '../core/me.js';
import { listed, sameTag } from '../core/words.js';
import { button } from '../ui/parts.js';

/**
 * Returns a function that gives a reader's standing. It reads the list once, and calls redraw when it knows more.
 * @param {Tag[]} tags
 * @param {Action} redraw
 */
export function ownLists(tags, redraw) {
  /** @type {Map<number, Tag[] | 'reading' | 'unknown'>} */
  const found = new Map();
  /** @param {Tag} stored */
  const isShutOut = stored => tags.some(tag => sameTag(tag, stored));

  /** @param {number} did */
  async function read(did) {
    found.set(did, 'reading');
    found.set(did, await command(did, 'ls').then(list => /** @type {Tag[]} */ (list).filter(isShutOut), () => 'unknown'));
    await redraw();
  }

  /**
   * @param {number} did
   * @param {Tag[]} stored
   */
  async function remove(did, stored) {
    for (const tag of stored) await command(did, `rm ${tag.tag}`);
    await read(did);
  }

  /** @type {(reader: Reader) => Standing} */
  return ({ did, name, online }) => {
    if (online && may('admin') && !found.has(did)) read(did);
    const stored = found.get(did) ?? 'unknown';
    if (stored === 'reading') return ['warn', 'clock', 'Reading its own list…'];
    if (stored === 'unknown') return ['warn', 'alert', 'Not confirmed: it keeps its own list, and still opens for any tag that is stored there.'];
    if (!stored.length) return ['good', 'check', 'Not on this reader’s own list'];
    return ['bad', 'alert', `Still opens: its own list has ${listed(stored.map(tag => `tag ${tag.card}`))}.`,
      button('Remove from the reader', () => remove(did, stored), { kind: 'risky', about: name })];
  };
}
