// The frame of the web UI. The part of the URL after `#` says which page shows.

import { errorNote, fill, h } from "../report/dom.js";
import { masthead } from "../report/masthead.js";
import { ReportForm } from "./form.js";
import { reportList } from "./reports.js";
import { storedReport, unsavedReport } from "./viewer.js";
import { loader } from "./widgets.js";

/** @import { Config, Transport } from "./types.js" */

/**
 * @param {Transport} api
 * @param {Node | null} notice What the reader should know before choosing logs.
 */
export async function start(api, notice = null) {
  const nav = h("nav", { class: "row screen" });
  const main = h("main", { class: "stack" });
  fill(document.body, masthead("Replication lag", nav), main);
  /** @type {Config} */
  let config;
  try {
    config = await api.call("config");
  } catch (error) {
    return void fill(main, errorNote(error));
  }
  const home = config.analysis == null ? "#/new" : `#/data/${config.analysis}`;
  const pages = [
    ...(config.analysis == null ? [] : [[home, "Overview"]]),
    ["#/new", "New report"],
    ["#/reports", "Reports"],
  ];
  const load = loader(main, "Opening…");
  /** @type {ReportForm | undefined} It keeps what was typed while other pages show. */
  let form;

  function route() {
    const hash = location.hash.length > 2 ? location.hash : home;
    const [, page, argument = ""] = hash.split("/");
    fill(
      nav,
      pages.map(([href, label]) => h("a", { href, "aria-current": href === hash && "page" }, label)),
    );
    scrollTo(0, 0);
    load(async (signal) => {
      if (page === "report") return storedReport(api, decodeURIComponent(argument), signal);
      if (page === "data")
        return unsavedReport(api, Number(argument), config.follows && Number(argument) === config.analysis, signal);
      if (page === "reports") return reportList(api, config);
      form ??= new ReportForm(api, config);
      return [notice, form.element];
    });
  }

  addEventListener("hashchange", route);
  route();
}
