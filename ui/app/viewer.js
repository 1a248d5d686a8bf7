// A report, or data that has no report, in tabs.

import { h, section, table } from "../report/dom.js";
import { reportViews } from "../report/report.js";
import { unpackReport, unpackTimeline } from "../report/unpack.js";
import { findBox } from "./find.js";
import { follow } from "./follow.js";
import { fromJson } from "./from-json.js";
import { sqlConsole } from "./sql.js";
import { bytes, Tabs } from "./widgets.js";

/** @import { Child } from "../report/dom.js" */
/** @import { Live, Report } from "../report/types.js" */
/** @import { OpenedReport, ReportFile, Transport } from "./types.js" */
/** @typedef {[label: string, content: () => Child | Child[]]} Page */

const FORMATS = {
  summary: "The figures and the findings, as JSON",
  html: "This report in one file, which needs no network",
  json: "The charts’ points and their changes",
  csv: "Every arrival and hop",
  png: "Lag and duration, as a picture",
};

/**
 * @param {Transport} api
 * @param {string} path
 * @param {AbortSignal} signal
 */
export async function storedReport(api, path, signal) {
  /** @type {OpenedReport} */
  const opened = await api.call("report", { path }, signal);
  const report = opened.view ? unpackReport(opened.view) : fromJson(opened.summary, opened.charts);
  const { csv, files } = opened;
  const png = files.find(({ format }) => format === "png");
  /** @type {Page[]} */
  const pages = [];
  if (png)
    pages.push([
      "PNG",
      () => h("div", { class: "card" }, h("img", { src: api.fileUrl(png), alt: "Global lag and duration over time" })),
    ]);
  if (csv) pages.push(["CSV", () => csvPreview(csv)]);
  pages.push(["Downloads", () => downloads(api, opened)]);
  return viewer(api, { name: opened.name, report, analysis: opened.analysis, filePages: pages });
}

/**
 * @param {Transport} api
 * @param {number} analysis
 * @param {boolean} follows Whether new snapshots take its place.
 * @param {AbortSignal} signal
 */
export async function unsavedReport(api, analysis, follows, signal) {
  const load = async () => {
    const report = unpackReport(await api.call("view", { analysis }, signal));
    const { snapshot } = report.about;
    const name = follows ? `Snapshot ${snapshot}; new ones are followed` : "";
    return { snapshot, element: viewer(api, { name, report, analysis, filePages: [] }) };
  };
  const first = await load();
  return follows ? follow(first, () => api.call("snapshot", { analysis }, signal), load, signal) : first.element;
}

/**
 * @param {Transport} api
 * @param {{ name: string, report: Report, analysis: number | null, filePages: Page[] }} subject
 */
function viewer(api, { name, report, analysis, filePages }) {
  const live = analysis == null ? null : liveData(api, analysis);
  const { answer, charts, details, zone } = reportViews(report, { live, revealCharts: () => tabs.select("Charts") });
  /** @type {Page[]} */
  const pages = [["Summary", () => [...answer, ...details]]];
  if (charts) pages.push(["Charts", () => charts.element]);
  if (analysis != null)
    pages.push(["Find", () => findBox(api, analysis, zone)], ["SQL", () => sqlConsole(api, analysis)]);
  /** @type {Tabs} */
  const tabs = new Tabs([...pages, ...filePages]);
  const bar = h("div", { class: "row spread tab-bar" }, tabs.list, h("span", { class: "muted" }, name));
  return h("div", { class: "stack" }, bar, tabs.panels);
}

/**
 * @param {Transport} api
 * @param {number} analysis
 * @returns {Live}
 */
function liveData(api, analysis) {
  return {
    timeline: async ([start, end], signal) =>
      unpackTimeline(await api.call("timeline", { analysis, start, end }, signal)),
    async change(id) {
      const packed = await api.call("change", { analysis, id });
      return packed.ids.length > 0 ? unpackTimeline(packed).change(0) : undefined;
    },
  };
}

/** @param {string[][]} rows The first is the heading. */
function csvPreview([headings = [], ...rows]) {
  /** @type {import("../report/dom.js").Column<string[]>[]} */
  const columns = headings.map((heading, index) => [heading, (row) => row[index], "cell"]);
  return section("CSV", `The first ${rows.length} rows.`, table(columns, rows, rows.length));
}

/**
 * @param {Transport} api
 * @param {OpenedReport} report
 */
function downloads(api, { files, directory }) {
  /** @type {import("../report/dom.js").Column<ReportFile>[]} */
  const columns = [
    ["File", (file) => h("a", { href: api.fileUrl(file), download: file.name }, file.name)],
    ["Holds", ({ format }) => FORMATS[format], "wide"],
    ["Size", ({ size }) => bytes(size), "number"],
  ];
  return section("Downloads", `In ${directory}`, table(columns, files));
}
