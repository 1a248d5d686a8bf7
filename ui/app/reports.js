// The list of existing reports, newest first.

import { button, h, table } from "../report/dom.js";
import { instant, Zone } from "../report/format.js";
import { browse } from "./browser.js";
import { loader, onEnter } from "./widgets.js";

/** @import { Config, StoredReport, Transport } from "./types.js" */

/**
 * @param {Transport} api
 * @param {Config} config
 */
export function reportList(api, config) {
  const body = h("div");
  const load = loader(body, "Looking for reports…");
  /** @type {HTMLInputElement} */
  const directory = h("input", {
    id: "reports-in",
    class: "grow mono",
    onkeydown: onEnter(() => list(directory.value)),
  });
  const choose = () =>
    browse(api, { title: "Choose a directory of reports", roots: [config.output_dir, ...config.roots] }, ([path]) =>
      list(path),
    );

  /** @param {string} path */
  function list(path) {
    directory.value = path;
    load(async (signal) => {
      /** @type {StoredReport[]} */
      const reports = await api.call("reports", { path }, signal);
      if (reports.length === 0)
        return h(
          "p",
          { class: "muted" },
          "No reports here yet. Those that dsconf replication lag-report wrote open too.",
        );
      return table(
        [
          ["Report", ({ name, path }) => h("a", { href: `#/report/${encodeURIComponent(path)}` }, name), "wide"],
          ["Made (UTC)", ({ modified }) => new Zone(0).stamp(instant(modified)), "nowrap"],
          [
            "Formats",
            ({ files }) =>
              files.map(({ format }) =>
                h("span", { class: "tag" }, format === "summary" ? "Summary" : format.toUpperCase()),
              ),
            "formats",
          ],
        ],
        reports,
        50,
      );
    });
  }

  list(config.output_dir);
  const where = h(
    "div",
    { class: "row" },
    h("label", { for: directory.id }, "In"),
    directory,
    button("Browse…", choose),
  );
  return h("div", { class: "stack" }, h("h1", {}, "Reports"), h("div", { class: "card" }, where, body));
}
