// The directory browser.

import { button, h, modal, paged } from "../report/dom.js";
import { byName } from "../report/format.js";
import { bytes, loader, onEnter } from "./widgets.js";

/** @import { Listing, Transport } from "./types.js" */

/**
 * Asks for paths: any number of directories and files, or else one directory.
 * @param {Transport} api
 * @param {{ title: string, roots: string[], start?: string, many?: boolean }} request
 * @param {(paths: string[]) => void} done
 */
export function browse(api, { title, roots, start = roots[0], many = false }, done) {
  /** @type {Set<string>} */
  const chosen = new Set();
  let here = "";
  const body = h("div", { class: "listing" });
  const load = loader(body, "Reading the directory…");
  /** @type {HTMLInputElement} */
  const location = h("input", {
    "aria-label": "Path",
    class: "grow mono",
    onkeydown: onEnter(() => visit(location.value)),
  });
  const up = button("Up", () => visit(up.value));
  const accept = button("", () => finish(chosen.size > 0 ? [...chosen] : [here]), { class: "primary" });
  const dialog = modal(
    title,
    h("div", { class: "row" }, up, location),
    h(
      "div",
      { class: "row small" },
      h("span", { class: "muted" }, "Places"),
      roots.map((root) => button(root, () => visit(root), { class: "link" })),
    ),
    body,
    h("div", { class: "row end" }, accept),
  );
  dialog.classList.add("narrow");

  /** @param {string[]} paths */
  function finish(paths) {
    dialog.close();
    done(paths);
  }

  function relabel() {
    accept.textContent = chosen.size > 0 ? `Add ${chosen.size} selected` : "Use this directory";
    accept.disabled = chosen.size === 0 && here === "";
  }

  /** @param {Listing["entries"][number]} entry */
  function row({ name, path, kind, size }) {
    const box = h("input", { type: "checkbox", "aria-label": `Select ${name}`, checked: chosen.has(path) });
    box.addEventListener("change", () => {
      if (!chosen.delete(path)) chosen.add(path);
      relabel();
    });
    return h(
      "li",
      {},
      many && box,
      kind === "file"
        ? h("span", { class: "grow" }, name)
        : button(`${name}/`, () => visit(path), { class: "link grow" }),
      kind === "dataset" && h("span", { class: "tag" }, "dataset"),
      kind === "file" && h("span", { class: "muted small" }, bytes(size)),
    );
  }

  /** @param {string} path */
  function visit(path) {
    location.value = path;
    here = "";
    up.disabled = true;
    relabel();
    load(async (signal) => {
      /** @type {Listing} */
      const listing = await api.call("browse", { path }, signal);
      location.value = here = listing.path;
      up.value = listing.parent ?? "";
      up.disabled = listing.parent == null;
      relabel();
      const entries = listing.entries.filter(({ kind }) => many || kind !== "file");
      entries.sort((a, b) => Number(a.kind === "file") - Number(b.kind === "file") || byName(a.name, b.name));
      if (entries.length === 0)
        return h("p", { class: "muted" }, many ? "This directory is empty." : "No directories here.");
      const list = h("ul");
      const all = () => {
        for (const entry of entries) chosen.add(entry.path);
        visit(here);
      };
      return [many && button("Select all", all, { class: "link small" }), list, paged(list, entries, row, 200)];
    });
  }

  visit(start);
}
