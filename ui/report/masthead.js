// The strip at the top of every page: the name, and the switch between light and dark.

import { button, h } from "./dom.js";

/**
 * @param {string} title
 * @param {...Node} extras
 */
export function masthead(title, ...extras) {
  const root = document.documentElement;
  const flip = () => {
    const dark = root.dataset.theme
      ? root.dataset.theme === "dark"
      : matchMedia("(prefers-color-scheme: dark)").matches;
    root.dataset.theme = dark ? "light" : "dark";
  };
  return h(
    "header",
    { class: "masthead row" },
    h("span", { class: "brand" }, h("strong", {}, "dslag"), h("span", { class: "muted" }, title)),
    extras,
    button("◐", flip, {
      class: "screen theme",
      "aria-label": "Switch between light and dark",
      title: "Switch between light and dark",
    }),
  );
}
