// Builds elements. A string is always a text node, so nothing from a log can become markup.

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes `onNAME` adds a listener; `false` and `null` set nothing.
 * @param {(Child | Child[])[]} children
 */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(element, ...children);
}

/**
 * Replaces an element's children.
 * @template {Element} E
 * @param {E} element
 * @param {...(Child | Child[])} children
 */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Attributes} attributes
 * @param {...(Child | Child[])} children
 */
export function h(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} T
 * @param {T} tag
 * @param {Attributes} attributes
 * @param {...(Child | Child[])} children
 */
export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @param {Child | Child[]} label
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {Attributes} attributes
 */
export function button(label, onclick, attributes = {}) {
  return h("button", { type: "button", onclick, ...attributes }, label);
}

/**
 * @param {string} title
 * @param {Child} lead
 * @param {...(Child | Child[])} children
 */
export function section(title, lead, ...children) {
  const head = h("header", {}, h("h2", {}, title), lead && h("p", { class: "muted" }, lead));
  return h("section", { class: "card", "aria-label": title }, head, ...children);
}

/** Says how to use a view, which paper has no need of. @param {string} text */
export function hint(text) {
  return h("span", { class: "screen" }, text);
}

/**
 * Shows a modal dialog, which leaves the page when it closes.
 * @param {string} title
 * @param {...(Child | Child[])} children
 */
export function modal(title, ...children) {
  const dialog = h("dialog", { "aria-label": title });
  dialog.addEventListener("close", () => dialog.remove());
  const close = button("Close", () => dialog.close());
  fill(dialog, h("header", { class: "row spread" }, h("h2", {}, title), close), ...children);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * Fills `list` with the first items, and returns a button that adds more while there are any.
 * @template T
 * @param {Element} list
 * @param {T[]} items
 * @param {(item: T) => Node} render
 * @param {number} first
 */
export function paged(list, items, render, first) {
  const page = 100;
  let shown = 0;
  const more = button("", () => add(page), { class: "more" });
  /** @param {number} count */
  function add(count) {
    list.append(...items.slice(shown, shown + count).map(render));
    shown += count;
    const left = items.length - shown;
    more.hidden = left <= 0;
    fill(more, h("span", { class: "screen" }, left > page ? `Show ${page} of ` : "Show "), `${left} more`);
  }
  add(items.length <= first + 2 ? items.length : first);
  return more;
}

/**
 * @template T
 * @typedef {[heading: string, cell: (row: T) => Child | Child[], style?: string]} Column
 */

/**
 * @template T
 * @param {Column<T>[]} columns
 * @param {T[]} rows
 * @param {number} first How many rows show before the reader asks for more.
 */
export function table(columns, rows, first = 10) {
  const body = h("tbody");
  /** @param {T} row */
  const render = (row) =>
    h(
      "tr",
      {},
      columns.map(([, cell, style]) => h("td", { class: style }, cell(row))),
    );
  const more = paged(body, rows, render, first);
  const head = h(
    "tr",
    {},
    columns.map(([heading, , style]) => h("th", { scope: "col", class: style }, heading)),
  );
  return h("div", {}, h("div", { class: "scroll" }, h("table", {}, h("thead", {}, head), body)), more);
}

/** @param {unknown} error */
export function errorNote(error) {
  return h("p", { class: "note critical", role: "alert" }, error instanceof Error ? error.message : String(error));
}
