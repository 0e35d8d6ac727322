// Names a tag from its swipe, for automations. It is allowed to open nothing.

import { dialog } from '../ui/dialog.js';
import { field, nameInput } from '../ui/fields.js';
import { saveEdit } from '../ui/save.js';
import { toast } from '../ui/toast.js';

/**
 * Resolves to the tag, if it was named.
 * @param {ReaderEvent} event
 */
export async function nameTag({ uid, card, credential }) {
  const name = nameInput({ required: true, maxlength: 100, placeholder: 'Jazz playlist' });
  const answer = await dialog({
    title: 'Name this tag', action: 'Save', body: field('Name', name, 'Home Assistant and your flows get it with each swipe.'),
    submit: () => saveEdit('tags/add', { uid, card, credential, name: name.value, readers: [] }),
  });
  if (answer) toast(`Named it ${answer.result.person_name}.`);
  return answer?.result;
}
