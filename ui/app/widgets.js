// Controls that several pages of the web UI use.

import { button, errorNote, fill, h } from "../report/dom.js";

/** @import { Child } from "../report/dom.js" */

/**
 * Returns a function that fills `target` with the outcome of some work, showing that it runs and
 * offering to cancel it. New work cancels the work before, so a slow answer never replaces a later one.
 * @param {Element} target
 * @param {string} label
 */
export function loader(target, label) {
  let current = new AbortController();
  /** @param {(signal: AbortSignal) => Promise<Child | Child[]>} work */
  return async (work) => {
    current.abort();
    const mine = (current = new AbortController());
    const cancel = button("Cancel", () => {
      mine.abort();
      fill(target, h("p", { class: "muted" }, "Cancelled."));
    });
    fill(
      target,
      h(
        "div",
        { class: "row", role: "status" },
        h("progress", { "aria-label": label }),
        h("span", { class: "muted" }, label),
        cancel,
      ),
    );
    const outcome = await work(mine.signal).catch(errorNote);
    if (!mine.signal.aborted) fill(target, outcome);
  };
}

/** Tabs whose content is built when they are first chosen. */
export class Tabs {
  /** @param {[label: string, content: () => Child | Child[]][]} pages */
  constructor(pages) {
    this.pages = pages.map(([label, content]) => ({
      label,
      content,
      tab: button(label, () => this.select(label), {
        role: "tab",
        id: `tab-${label}`,
        "aria-controls": `panel-${label}`,
      }),
      panel: h("div", { class: "stack", role: "tabpanel", id: `panel-${label}`, "aria-labelledby": `tab-${label}` }),
    }));
    const tabs = this.pages.map(({ tab }) => tab);
    /** @param {KeyboardEvent} event */
    const onkeydown = ({ key, target }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (!step) return;
      const next = tabs.at((tabs.findIndex((tab) => tab === target) + step) % tabs.length);
      next?.focus();
      next?.click();
    };
    this.list = h("div", { class: "tabs screen", role: "tablist", onkeydown }, tabs);
    this.panels = this.pages.map(({ panel }) => panel);
    this.select(pages[0][0]);
  }

  /** @param {string} chosen */
  select(chosen) {
    for (const { label, content, tab, panel } of this.pages) {
      tab.setAttribute("aria-selected", String(label === chosen));
      tab.tabIndex = label === chosen ? 0 : -1;
      panel.hidden = label !== chosen;
      if (label === chosen && !panel.hasChildNodes()) fill(panel, content());
    }
  }
}

/** A list of values, each with a button that removes it. */
export class Chips {
  /** @param {() => void} edited */
  constructor(edited) {
    this.edited = edited;
    /** @type {string[]} */
    this.values = [];
    this.element = h("ul", { class: "chips row" });
  }

  /** @param {string[]} values */
  set(values) {
    this.values = [...new Set(values)];
    /** @param {string} value */
    const remove = (value) => {
      this.set(this.values.filter((other) => other !== value));
      this.edited();
    };
    fill(
      this.element,
      this.values.map((value) =>
        h(
          "li",
          {},
          h("span", {}, value),
          button("×", () => remove(value), { "aria-label": `Remove ${value}` }),
        ),
      ),
    );
  }

  /** @param {string[]} values */
  add(values) {
    this.set([...this.values, ...values]);
    this.edited();
  }
}

/**
 * Calls `act` when Enter is pressed, in place of submitting the form.
 * @param {() => unknown} act
 */
export function onEnter(act) {
  /** @param {KeyboardEvent} event */
  return (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    act();
  };
}

/** @param {number} size */
export function bytes(size) {
  const unit = Math.min(3, Math.floor(Math.log10(size || 1) / 3));
  return `${(size / 1000 ** unit).toFixed(unit === 0 ? 0 : 1)} ${["B", "kB", "MB", "GB"][unit]}`;
}
