// Small helpers for the other modules.

/** An element. Its content is set as text, so it may come from a file or an address. */
export function make(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text }, className && { className });
}

/** An element around HTML that the kernel made from the lab's own words. */
export function marked(tag, innerHTML, className = "") {
  return Object.assign(make(tag, "", className), { innerHTML });
}

export function button(text, onclick, className = "") {
  return Object.assign(make("button", text, className), { type: "button", onclick });
}

/**
 * Set the properties that differ. Even a write that changes nothing uses up the browser's one chance
 * to paint in this refresh of the screen, and a picture that comes just after must wait for the next.
 */
export function alter(target, properties) {
  for (const [name, value] of Object.entries(properties)) {
    if (String(target[name]) !== String(value)) target[name] = value;
  }
}

/** Give a menu these [label, key] options, unless it has them, and choose one by its key. */
export function fillMenu(menu, options, value) {
  const listed = JSON.stringify(options);
  if (menu.listed !== listed) {
    menu.replaceChildren(...options.map(([label, key]) => new Option(label, key)));
    menu.listed = listed;
  }
  alter(menu, { value });
}

/** Whether two values that came as JSON are equal, in whatever order their keys stand. */
export function same(a, b) {
  if (!a || !b || typeof a !== "object" || typeof b !== "object") return a === b;
  return Object.keys({ ...a, ...b }).every((key) => same(a[key], b[key]));
}

export const randomId = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

/** JSON from one of the browser's two stores, either of which may be refused, full or spoilt. */
export function stored(store, key) {
  try {
    return JSON.parse(window[store].getItem(key));
  } catch {
    return null;
  }
}

export function store(name, key, value) {
  try {
    window[name].setItem(key, JSON.stringify(value));
  } catch {
    // It then lasts only as long as the page.
  }
}
