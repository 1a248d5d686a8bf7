// Finds one change by its CSN, or every change to an entry.

import { changeDetails } from "../report/change.js";
import { h, paged, section } from "../report/dom.js";
import { plural } from "../report/format.js";
import { unpackTimeline } from "../report/unpack.js";
import { loader } from "./widgets.js";

/** @import { Zone } from "../report/format.js" */
/** @import { PackedTimeline } from "../report/types.js" */
/** @import { Transport } from "./types.js" */

/**
 * @param {Transport} api
 * @param {number} analysis
 * @param {Zone} zone
 */
export function findBox(api, analysis, zone) {
  const input = h("input", {
    type: "search",
    class: "grow mono",
    "aria-label": "CSN, DN or uid",
    placeholder: "jdoe",
    required: true,
  });
  const results = h("div", { class: "stack" });
  const load = loader(results, "Searching…");

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    const text = input.value.trim();
    load(async (signal) => {
      /** @type {PackedTimeline} */
      const packed = await api.call("trace", { analysis, text }, signal);
      if (packed.ids.length === 0) return h("p", { class: "note info" }, `No change has the CSN, DN or uid ${text}.`);
      const { change } = unpackTimeline(packed);
      const list = h("div", { class: "stack" });
      const more = paged(
        list,
        [...packed.ids.keys()],
        (index) => h("div", { class: "card" }, changeDetails(change(index), zone)),
        10,
      );
      return [h("p", { class: "muted", role: "status" }, plural(packed.ids.length, "change")), list, more];
    });
  }

  const form = h("form", { class: "row", onsubmit }, input, h("button", { class: "primary" }, "Find"));
  return [
    section(
      "Find a change",
      "By its CSN, or every change to an entry by its DN, RDN or uid, through its renames.",
      form,
    ),
    results,
  ];
}
