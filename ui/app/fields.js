// The form's fields, each with its label, its help and a place for its error.

import { h } from "../report/dom.js";

/** @import { Attributes, Child } from "../report/dom.js" */

export class Fields {
  constructor() {
    /** @type {Map<string, { control: HTMLElement, error: HTMLElement }>} */
    this.known = new Map();
  }

  /**
   * @param {string} name As the API calls it.
   * @param {HTMLElement} control
   */
  errorFor(name, control) {
    const error = h("p", { class: "field-error", id: `${name}-error`, "aria-live": "polite" });
    control.setAttribute("aria-describedby", error.id);
    this.known.set(name, { control, error });
    return error;
  }

  /**
   * @param {string} name
   * @param {string} label
   * @param {string} help
   * @param {Attributes} attributes
   * @param {Child} beside
   */
  text(name, label, help, attributes = {}, beside = null) {
    const input = h("input", {
      name,
      id: name,
      class: "grow",
      autocomplete: "off",
      spellcheck: "false",
      ...attributes,
    });
    return h(
      "div",
      { class: "field" },
      h("label", { for: name }, label),
      h("div", { class: "row" }, input, beside),
      this.errorFor(name, input),
      h("p", { class: "muted small" }, help),
    );
  }

  /**
   * @param {"radio" | "checkbox"} type
   * @param {string} name
   * @param {string} label
   * @param {[value: string, label: string][]} options
   * @param {string[]} checked
   */
  choice(type, name, label, options, checked) {
    const boxes = options.map(([value, text]) =>
      h("label", {}, h("input", { type, name, value, checked: checked.includes(value) }), text),
    );
    const group = h(
      "fieldset",
      { class: "field", tabindex: -1 },
      h("legend", {}, label),
      h("div", { class: "row options" }, boxes),
    );
    group.append(this.errorFor(name, group));
    return group;
  }

  /**
   * @param {Record<string, string | undefined>} errors
   * @returns {HTMLElement | undefined} The first control at fault.
   */
  mark(errors) {
    for (const [name, { control, error }] of this.known) {
      error.textContent = errors[name] ?? "";
      control.setAttribute("aria-invalid", String(errors[name] !== undefined));
    }
    return [...this.known].find(([name]) => errors[name] !== undefined)?.[1].control;
  }
}
