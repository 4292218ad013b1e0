// @ts-nocheck
// Describes the page as a tree, and changes only the elements that differ, so that focus and scrolling stay.
// A string is always put in as text. Only `html` takes markup, and only the server's typeset symbols go there.

const SVG = "http://www.w3.org/2000/svg";
const PROPERTIES = new Set(["key", "html", "widget", "mounted", "value", "checked"]);

/**
 * h("button.primary", { onclick }, "Save"). Besides attributes and handlers, the properties may be
 * `key` (its identity among its siblings), `html`, `mounted` (called with the element after each update)
 * and `widget` (the same, for an element that fills itself).
 */
export function h(selector, properties, ...children) {
  const [tag, ...classes] = selector.split(".");
  const isProperties = properties?.constructor === Object && !properties.tag;
  const own = isProperties ? { ...properties } : {};
  own.class = [...classes, own.class].flat().filter(Boolean).join(" ") || null;
  return {
    tag: tag || "div",
    properties: own,
    children: isProperties ? children : [properties, ...children],
  };
}

/** Make the children of `parent` match `children`. */
export function update(parent, children) {
  const wanted = identified(children, "", new Map());
  const kept = new Map();
  for (const node of [...parent.childNodes]) {
    if (wanted.has(node.identity)) kept.set(node.identity, node);
    else node.remove();
  }
  let next = parent.firstChild;
  for (const [identity, child] of wanted) {
    const node = kept.get(identity) ?? Object.assign(created(child, parent), { identity });
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
    if (child.tag) updateElement(node, child);
    else if (node.data !== child) node.data = child;
  }
}

function identified(children, path, found) {
  children.forEach((child, index) => {
    if (Array.isArray(child)) identified(child, `${path}${index}.`, found);
    else if (child?.tag) found.set(`${path}${child.tag}:${child.properties.key ?? `#${index}`}`, child);
    else if (child || child === 0) found.set(`${path}${index}`, String(child));
  });
  return found;
}

function created(child, parent) {
  if (!child.tag) return document.createTextNode(child);
  const inDrawing = child.tag === "svg" || parent.namespaceURI === SVG;
  return inDrawing ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
}

function updateElement(element, { properties, children }) {
  const old = element.described ?? {};
  element.described = properties;
  for (const name of Object.keys({ ...old, ...properties })) {
    const value = properties[name];
    if (value === old[name] || PROPERTIES.has(name)) continue;
    if (name.startsWith("on")) element[name] = value ?? null;
    else if (value == null || (value === false && !name.startsWith("aria-"))) element.removeAttribute(name);
    else element.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : value);
  }
  if (properties.widget) properties.widget(element);
  else if (properties.html == null) update(element, children);
  else if (properties.html !== old.html) element.innerHTML = properties.html;
  if (!element.unsaved) showValue(element, properties);
  properties.mounted?.(element);
}

// What the user has typed and the study does not hold yet is `unsaved`, and is left alone.
function showValue(element, { value, checked }) {
  if (checked != null) element.checked = checked;
  if (value == null) return;
  if (element.tagName === "OPTION") element.setAttribute("value", value);
  else if (String(element.value) !== String(value)) element.value = value;
}
