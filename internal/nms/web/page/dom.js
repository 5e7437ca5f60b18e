// Builds and updates elements. Text only ever becomes text nodes, so no name can become markup.

const handlers = ['onclick', 'oninput', 'onsubmit'];

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (handlers.includes(name)) element[name] = value;
    else if (value !== false && value != null) element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...present(children));
  return element;
}

const present = children => children.flat(Infinity).filter(child => child != null && child !== false && child !== '');

export const html = (tag, attributes, ...children) => build(document.createElement(tag), attributes, children);
export const svg = (tag, attributes, ...children) =>
  build(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

// Makes an element's children like these. What stays is kept, with its focus, selection and scroll.
export function fill(parent, ...children) {
  adopt(parent, present(children).map(child => (child instanceof Node ? child : new Text(child))));
}

function adopt(parent, wanted) {
  let old = parent.firstChild;
  for (const fresh of wanted) {
    const next = old?.nextSibling;
    if (!old) parent.append(fresh);
    else if (old.nodeName !== fresh.nodeName || old.id !== fresh.id) old.replaceWith(fresh);
    else if (old instanceof Text) old.data === fresh.data || (old.data = fresh.data);
    else copy(old, fresh);
    old = next;
  }
  while (old) {
    const next = old.nextSibling;
    old.remove();
    old = next;
  }
}

function copy(old, fresh) {
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const name of fresh.getAttributeNames()) {
    const value = fresh.getAttribute(name);
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  for (const name of handlers) if (old[name] || fresh[name]) old[name] = fresh[name];
  adopt(old, [...fresh.childNodes]);
}

// Returns a function that has work done once, before the next frame.
export function perFrame(work) {
  let due = false;
  return () => {
    if (!due) requestAnimationFrame(() => { due = false; work(); });
    due = true;
  };
}
