// Builds and updates elements. Text only ever goes into text nodes, so a name can't become markup.

const svgTags = new Set(['svg', 'g', 'path', 'rect', 'circle', 'line', 'text', 'title', 'image']);

/**
 * Makes an element from "tag.class.class", optional attributes, and children. Falsy children are left out.
 * @template {string} Name
 * @param {Name} name
 * @param {...(Child | Attributes)} children
 * @returns {ElementOf<Name>}
 */
export function h(name, ...children) {
  const [tag, ...classes] = name.split('.').filter(Boolean);
  const node = svgTags.has(tag) ? document.createElementNS('http://www.w3.org/2000/svg', tag) : document.createElement(tag);
  node.classList.add(...classes);
  const attributes = /** @type {Attributes} */ (children[0]?.constructor === Object ? children.shift() : {});
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith('on')) Object.assign(node, { [key]: value });
    else if (value !== false && value != null) node.setAttribute(key === 'key' ? 'data-key' : key, value === true ? '' : String(value));
  }
  node.append(...nodes(/** @type {Child[]} */ (children)));
  return /** @type {ElementOf<Name>} */ (node);
}

/**
 * Returns an element of the page's HTML.
 * @param {string} id
 */
export const byID = id => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * @param {Child[]} children
 * @returns {Node[]}
 */
function nodes(children) {
  return children.filter(Boolean).flatMap(child => {
    if (Array.isArray(child)) return nodes(child);
    return child instanceof Node ? child : new Text(String(child));
  });
}

/**
 * Replaces an element's children.
 * @param {Element} parent
 * @param {...Child} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...nodes(children));
}

/**
 * Like fill, but keeps the elements that are there, and so the focus and a press in progress.
 * Elements match by tag and key. It is for text, links and buttons, not for fields.
 * @param {Element} parent
 * @param {...Child} children
 */
export function patch(parent, ...children) {
  /** @type {Map<string, ChildNode[]>} */
  const spare = new Map([...parent.childNodes].map(node => [identity(node), []]));
  for (const node of parent.childNodes) spare.get(identity(node))?.push(node);
  const wanted = nodes(children).map(next => update(spare.get(identity(next))?.shift(), next));
  for (const unused of [...spare.values()].flat()) unused.remove();
  let place = parent.firstChild;
  for (const node of wanted) {
    if (node === place) place = place.nextSibling;
    else parent.insertBefore(node, place);
  }
}

/** @param {Node} node */
const identity = node => `${node.nodeName} ${node instanceof Element ? node.getAttribute('data-key') : ''}`;

/**
 * @param {Node | undefined} node
 * @param {Node} next
 * @returns {Node}
 */
function update(node, next) {
  if (!node) return next;
  if (!(node instanceof Element && next instanceof Element)) {
    if (node.nodeValue !== next.nodeValue) node.nodeValue = next.nodeValue;
    return node;
  }
  for (const name of node.getAttributeNames()) {
    if (!next.hasAttribute(name) && name !== 'aria-busy') node.removeAttribute(name);
  }
  for (const { name, value } of next.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  if (node instanceof HTMLElement && next instanceof HTMLElement) node.onclick = next.onclick;
  patch(node, ...next.childNodes);
  return node;
}
