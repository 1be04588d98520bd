// Building the page. Strings always become text nodes, so nothing from a FIX field is ever markup.

export function h(tag, properties, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties ?? {})) {
    if (name.startsWith("on")) element[name] = value;
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => child != null && child !== false);

export const span = (kind, ...children) => h("span", { class: kind }, children);
export const button = (label, onclick, properties) => h("button", { type: "button", onclick, ...properties }, label);
export const words = (name) => name.replaceAll("_", " ");
const OFF_BOOK_NAMES = { efp_f: "EFP-F", efp_i: "EFP-I", efs: "EFS", enlight: "EnLight" };
export const offBookName = (type) => OFF_BOOK_NAMES[type] ?? words(type);
export const clock = (time) => time.slice(11, 23);
export const panel = (title, properties, ...children) =>
  h("section", { "aria-label": title, ...properties }, h("h2", null, title), children);

// Redraws only when the data has changed, and keeps the keyboard on the row or button that had it.
export function live(draw) {
  const element = h("div");
  let shown;
  element.show = (data) => {
    const key = JSON.stringify(data);
    if (key === shown) return;
    shown = key;
    const focused = element.contains(document.activeElement) && document.activeElement.dataset.key;
    element.replaceChildren(...present([draw(data)]));
    if (focused) [...element.querySelectorAll("[data-key]")].find((one) => one.dataset.key === focused)?.focus();
  };
  return element;
}

// A heading that ends in # is a column of numbers, and one that ends in ~ may wrap.
export function table(headings, rows, { empty = "None.", kind } = {}) {
  if (!rows.length) return h("p", { class: "muted" }, empty);
  const kinds = headings.map((heading) => ({ "#": "number", "~": "wrap" })[heading.at(-1)]);
  const line = ({ cells, key, choose, chosen }) =>
    h("tr", choose && { tabindex: 0, "data-key": key, "aria-selected": String(!!chosen), onclick: choose, onkeydown: rowKeys },
      cells.map((cell, column) => h("td", { class: kinds[column] }, cell)));
  return h("table", { class: kind },
    h("thead", null, h("tr", null, headings.map((text, column) => h("th", { class: kinds[column] }, text.replace(/[#~]$/, ""))))),
    h("tbody", null, rows.map((row) => line(Array.isArray(row) ? { cells: row } : row))));
}

function rowKeys(event) {
  if (event.target !== event.currentTarget) return;
  const next = { ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" }[event.key];
  if (next) event.target[next]?.focus();
  else if (event.key === "Enter") event.target.click();
  else return;
  event.preventDefault();
}

export function picker(label, onchange) {
  const element = h("select", { "aria-label": label, title: label, onchange });
  let offered;
  element.offer = (options) => {
    if (offered === JSON.stringify(options)) return;
    offered = JSON.stringify(options);
    const chosen = element.value;
    element.replaceChildren(...options.map(([value, text]) => h("option", { value }, text)));
    if (options.some(([value]) => value === chosen)) element.value = chosen;
  };
  return element;
}
