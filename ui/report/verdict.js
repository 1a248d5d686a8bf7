// The answer, which opens a report: one sentence, what to distrust, and the key figures.

import { cure } from "./cure.js";
import { h } from "./dom.js";
import { count, duration, instant, plural } from "./format.js";
import { hasAccessLogs } from "./unpack.js";
import { explanationOf } from "./words.js";

/** @import { Zone } from "./format.js" */
/** @import { Report, Severity, Summary } from "./types.js" */

/** @typedef {Severity | "ok" | "unknown"} Level */

const MOST_OUTLOOKS = 3;
const LEVELS = { critical: "Critical", warning: "Warning", info: "Info", ok: "Healthy", unknown: "Unknown" };

/**
 * A level in a word, a shape and a colour, so that any one of them is enough.
 * @param {Level} level
 */
export function badge(level) {
  return h("span", { class: `badge ${level}` }, LEVELS[level]);
}

/**
 * The report's verdict. One that has none, being lib389's or an earlier dslag's, opens with its worst finding or its worst lag.
 * @param {Summary} summary
 * @returns {{ status: Level, message: string, finding: number | null }}
 */
function opening({ verdict, findings: [worst], global_lag: lag }) {
  if (verdict) return verdict;
  if (worst) return { status: worst.severity, message: worst.message, finding: 0 };
  return { status: "info", message: `The slowest change took ${duration(lag.maximum)} to replicate`, finding: null };
}

/**
 * @param {Report} report
 * @param {Zone} zone
 */
export function verdict(report, zone) {
  const { summary, about } = report;
  const { status: level, message: sentence, finding } = opening(summary);
  const worst = finding == null ? null : summary.findings[finding];
  const why =
    worst &&
    [worst.message !== sentence && !sentence.endsWith(worst.message) && `${worst.message}.`, explanationOf(worst)]
      .filter(Boolean)
      .join(" ");
  const suffixes = summary.arrivals_by_suffix.map(([suffix]) => suffix);
  const scope = [
    `${zone.span(instant(summary.start), instant(summary.end))} ${zone.name}`,
    plural(summary.servers.length, "server"),
    suffixes.length > 3 ? `${suffixes.length} suffixes` : suffixes.join(" and "),
  ].filter(Boolean);
  return h(
    "section",
    { class: `verdict card ${level}`, "aria-label": "Verdict" },
    h("div", { class: "row" }, badge(level), h("span", { class: "muted" }, scope.join(" · "))),
    h("h1", { class: sentence.length > 70 ? "long" : null }, sentence),
    why && h("p", { class: "why" }, why),
    (summary.replicas ?? [])
      .flatMap(({ catch_up }) => (catch_up ? h("p", { class: "why" }, catch_up.message) : []))
      .slice(0, MOST_OUTLOOKS),
    worst?.stands && h("div", { class: "cure" }, cure({ ...worst, explanation: null })),
    filters(about.options ?? {}, zone),
    summary.caveats.map((caveat) => h("p", { class: "note warning" }, caveat)),
    about.warnings.length > 0 &&
      h(
        "details",
        { class: "note warning", open: about.warnings.length === 1 },
        h("summary", {}, `${plural(about.warnings.length, "warning")} from reading the logs`),
        h(
          "ul",
          {},
          about.warnings.map((warning) => h("li", {}, warning)),
        ),
      ),
    hasAccessLogs(summary) && figures(report),
  );
}

/**
 * Says which options narrowed the figures.
 * @param {Record<string, any>} options
 * @param {Zone} zone
 */
function filters(options, zone) {
  const parts = [
    options.start_time && `from ${zone.stamp(instant(options.start_time))}`,
    options.end_time && `until ${zone.stamp(instant(options.end_time))}`,
    options.lag_time_lowest != null && `with a lag above ${duration(options.lag_time_lowest)}`,
    options.etime_lowest != null && `with an etime above ${duration(options.etime_lowest)}`,
    options.only_fully_replicated && "fully replicated",
    options.only_not_replicated && "not fully replicated",
  ].filter(Boolean);
  return parts.length > 0 && h("p", { class: "note info" }, `Only changes ${parts.join(", ")}.`);
}

/** @param {Report} report */
function figures({ summary }) {
  const { global_lag: all, measured_lag: lag = all } = summary;
  const leftOut = all.count - lag.count;
  /** @type {(label: string, value: string, detail: string, style?: string) => HTMLElement} */
  const figure = (label, value, detail, style) =>
    h(
      "div",
      { class: style },
      h("dt", {}, label),
      h("dd", {}, h("strong", {}, value), h("span", { class: "muted" }, detail)),
    );
  /** @type {(label: string, key: "missing" | "failed" | "unchecked", own: "missing" | "failed" | "unknown", style?: string) => HTMLElement} */
  const lacking = (label, key, own, style) => {
    const affected = summary.servers.filter((server) => server[own]).map(({ server }) => server);
    if (affected.length === 0)
      return figure(label, "0", key === "missing" && isUnsure ? "that the logs can show" : "on any server");
    return figure(
      label,
      count(summary[`${key}_changes`]),
      `on ${affected[1] ? `${affected.length} servers` : affected[0]}`,
      style,
    );
  };
  const isUnsure = summary.replicas?.some(({ state }) => state === "unknown");
  return h(
    "dl",
    { class: "figures" },
    figure(
      "Changes",
      count(all.count),
      leftOut > 0
        ? `${count(leftOut)} on one server only, and in no lag`
        : all.count > 0
          ? plural(summary.arrivals, "arrival")
          : "made in this time",
    ),
    lag.count > 0 && [
      lag.median == null
        ? figure("Average lag", duration(lag.average), `fastest ${duration(lag.minimum)}`)
        : figure("Median lag", duration(lag.median), `average ${duration(lag.average)}`),
      lag.p95 != null && figure("95th percentile", duration(lag.p95), `99th ${duration(lag.p99)}`),
      figure("Worst lag", duration(lag.maximum), "first to last arrival"),
    ],
    summary.verdict
      ? [
          lacking("Missing", "missing", "missing", "alarm"),
          lacking("Failed", "failed", "failed", "alarm"),
          lacking("Unchecked", "unchecked", "unknown", isUnsure ? "doubt" : undefined),
        ]
      : figure("Average hop lag", duration(summary.hop_lag.average), plural(summary.hop_lag.count, "hop")),
  );
}
