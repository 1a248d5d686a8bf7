// Why a finding came about and what to do, with commands that a click copies.

import { button, h } from "./dom.js";
import { explanationOf } from "./words.js";

/** @import { Finding } from "./types.js" */

/** @param {Finding} finding */
export function cure(finding) {
  const explanation = explanationOf(finding);
  return [
    explanation && h("p", {}, explanation),
    h("p", { class: "muted" }, finding.next_step),
    finding.query && copyable("The query", finding.query),
    ...(finding.commands ?? []).map(({ server, command }) => copyable(`On ${server}`, command)),
  ];
}

/**
 * @param {string} label
 * @param {string} text
 */
function copyable(label, text) {
  const code = h("code", {}, text);
  return h("p", { class: "command" }, h("span", { class: "muted nowrap" }, label), code, copier(code));
}

/** @param {HTMLElement} code */
function copier(code) {
  const copy = button(
    "Copy",
    async () => {
      getSelection()?.selectAllChildren(code);
      // Only a secure page has the clipboard, and a frame may be refused it.
      const written = navigator.clipboard?.writeText(code.textContent ?? "").then(
        () => true,
        () => false,
      );
      copy.textContent = (await written) || document.execCommand("copy") ? "Copied" : "Press Ctrl-C";
      setTimeout(() => (copy.textContent = "Copy"), 2000);
    },
    { class: "screen copy", "aria-live": "polite" },
  );
  return copy;
}
