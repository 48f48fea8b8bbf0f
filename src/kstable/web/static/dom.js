// Everything on the page is built from elements and text nodes, so a user's text can never become markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) made.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat()) if (child !== false && child != null) made.append(child);
  return made;
}

export const shown = (value) => (value == null ? "–" : typeof value === "number" ? value.toLocaleString("en") : value);

/** A wide table scrolls by itself, also by keyboard. */
export function scrolling(name, table) {
  return element("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": name }, table);
}

export function table(name, headings, rows, kind) {
  const line = ([first, ...rest]) =>
    element("tr", {}, element("th", { scope: "row" }, shown(first)), rest.map((cell) => element("td", {}, shown(cell))));
  const head = element("tr", {}, headings.map((heading) => element("th", { scope: "col" }, heading)));
  return scrolling(name, element("table", { class: kind }, element("thead", {}, head), element("tbody", {}, rows.map(line))));
}

/** What someone is typing is left alone. */
export function setValue(field, value) {
  if (field !== document.activeElement || field.tagName === "SELECT") field.value = value ?? "";
}

export const numberIn = (field) => (field.value === "" ? null : Number(field.value));

/** A screen reader repeats whatever is written anew, so the same words are left alone. */
export function say(place, words) {
  if (place.textContent !== (words ?? "")) place.textContent = words ?? "";
}

export const items = (texts) => texts.map((text) => element("li", {}, text));

export const counted = (count, one, many) => `${shown(count)} ${count === 1 ? one : many}`;

/** However long it is, it takes little room. */
export const longList = (name, texts) => element("ul", { class: "long", tabindex: 0, "aria-label": name }, items(texts));

/** The focus alone scrolls only to a control that is wholly out of sight. */
export function reveal(control) {
  control.focus({ preventScroll: true });
  control.scrollIntoView({ block: "nearest" });
}
