// The answer, which opens a report: one sentence, what to distrust, and the key figures.

import { caveats } from "./clocks.js";
import { cure } from "./cure.js";
import { h } from "./dom.js";
import { count, duration, instant, plural, servers } from "./format.js";
import { hasAccessLogs, shortfall } from "./shortfall.js";
import { explanationOf } from "./words.js";

/** @import { Zone } from "./format.js" */
/** @import { Report, Severity } from "./types.js" */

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
 * @param {Report} report
 * @returns {[Level, string]}
 */
function judge({ summary, about }) {
  const { findings, global_lag: lag } = summary;
  if (!about.diagnosed) return ["info", `The slowest change took ${duration(lag.maximum)} to replicate`];
  /** @param {string} name */
  const isBehind = (name) => summary.replicas?.some(({ server, state }) => server === name && state === "behind");
  /** @param {string} name */
  const mayCatchUp = (name) => summary.replicas?.some(({ server, reason }) => server === name && reason === "backoff");
  const behind = summary.servers.filter(({ server, missing }) => (missing && !mayCatchUp(server)) || isBehind(server));
  const worst = findings[0];
  if (worst?.severity === "critical" || behind.length > 0) {
    if (behind.length > 1) return ["critical", `Changes are missing on ${servers(behind.map(({ server }) => server))}`];
    const { server, missing } = behind[0] ?? {};
    if (missing) return ["critical", `${plural(missing, "change")} never reached ${server}`];
    return ["critical", worst?.message ?? `${server} is behind`];
  }
  if (summary.unreached?.length)
    return ["unknown", `The logs of ${plural(summary.unreached.length, "server")} could not be read`];
  const unknown = summary.replicas?.find(({ state }) => state !== "in_sync");
  if (unknown && hasAccessLogs(summary)) return ["unknown", unknown.detail];
  const warnings = findings.filter(({ severity }) => severity === "warning");
  const outage = warnings.find(({ kind, stands }) => kind === "outage" && stands);
  if (outage) return ["warning", outage.message];
  const broken = warnings.filter(({ kind }) => kind === "broken_link");
  if (broken.length > 0)
    return ["warning", broken.length > 1 ? `${broken.length} links are broken` : broken[0].message];
  if (unknown) return ["unknown", unknown.detail];
  if (!hasAccessLogs(summary))
    return warnings.length > 0 ? ["warning", warnings[0].message] : ["ok", "By their RUVs, no server is behind"];
  const nothing = summary.not_checked ? "Nothing is missing on the servers given" : "Nothing is missing";
  const delay = warnings.find(({ kind }) =>
    ["stall", "backlog", "contention", "slow_operation", "outage"].includes(kind),
  );
  if (delay) return ["warning", `${nothing}, but replication was held up on ${servers(delay.servers)}`];
  if (warnings.length > 0) {
    const clocksOnly = warnings.every(({ kind }) => kind === "clock_skew");
    return ["warning", clocksOnly ? `${nothing}, but the servers’ clocks disagree` : warnings[0].message];
  }
  if (lag.count === 0) return ["ok", `${nothing}, and nothing changed in this time`];
  if (summary.hop_lag.count === 0) return ["info", "No change was seen on two servers, so there is no lag to measure"];
  return ["ok", `${nothing}, and the slowest change took ${duration(lag.maximum)}`];
}

/**
 * @param {Report} report
 * @param {Zone} zone
 * @param {(corrected: boolean) => void} switchClocks
 */
export function verdict(report, zone, switchClocks) {
  const { summary, about } = report;
  const [level, sentence] = judge(report);
  const [worst] = summary.findings.filter(({ severity }) => severity !== "info");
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
    caveats(report, zone, switchClocks),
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
 * Says which options narrowed or altered the figures.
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
  const sentences = [
    parts.length > 0 && `Only changes ${parts.join(", ")}.`,
    options.clock_offset?.length > 0 && "Lag is corrected for the servers’ clock offsets.",
  ];
  return sentences.some(Boolean) && h("p", { class: "note info" }, sentences.filter(Boolean).join(" "));
}

/** @param {Report} report */
function figures({ summary, about }) {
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
  const shortfalls = summary.servers.map((server) => ({ name: server.server, ...shortfall(server, summary) }));
  /** @type {(label: string, key: "missing" | "failed" | "unchecked", style: string | undefined) => HTMLElement} */
  const lacking = (label, key, style) => {
    const affected = shortfalls.filter((own) => own[key] > 0);
    // A sum would count a change once for each server that lacks it.
    const [most, ...others] = affected.sort((a, b) => b[key] - a[key]);
    if (!most) return figure(label, "0", key === "missing" && isUnsure ? "that the logs can show" : "on any server");
    const where = others.every((own) => own[key] === most[key])
      ? `on ${others.length > 0 ? `each of ${affected.length} servers` : most.name}`
      : `on ${most.name}, and some on ${others.length} more`;
    return figure(label, count(most[key]), where, style);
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
    about.diagnosed
      ? [
          lacking("Missing", "missing", "alarm"),
          lacking("Failed", "failed", "alarm"),
          lacking("Unchecked", "unchecked", isUnsure ? "doubt" : undefined),
        ]
      : figure("Average hop lag", duration(summary.hop_lag.average), plural(summary.hop_lag.count, "hop")),
  );
}
