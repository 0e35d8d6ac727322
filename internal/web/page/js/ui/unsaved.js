// Keeps track of the forms that hold changes which are not saved yet.

/** @type {Map<Element, () => boolean>} */
const forms = new Map();

/**
 * Has the page ask before it leaves a form, while the form is on the page and isChanged() holds.
 * @param {Element} form
 * @param {() => boolean} isChanged
 */
export function guard(form, isChanged) {
  for (const old of forms.keys()) if (!old.isConnected) forms.delete(old);
  forms.set(form, isChanged);
}

export const anyUnsaved = () => [...forms].some(([form, isChanged]) => form.isConnected && isChanged());
