// The slowest and the missing changes, and what each server's log covers.

import { button, h, hint, section, table } from "./dom.js";
import { byName, clockOffset, count, duration, instant, servers } from "./format.js";

/** @import { Column } from "./dom.js" */
/** @import { Zone } from "./format.js" */
/** @import { Change, Server, Summary } from "./types.js" */

/**
 * @param {Zone} zone
 * @param {(change: Change) => void} open
 * @returns {Column<Change>[]}
 */
function changeColumns(zone, open) {
  return [
    ["First seen", ({ arrivals }) => (arrivals.length > 0 ? zone.stamp(arrivals[0].time) : "–"), "nowrap"],
    ["Entry", (change) => button(change.dn ?? change.id, () => open(change), { class: "link" }), "wide dn"],
    ["Operation", ({ kind }) => kind ?? "–"],
    ["Origin", ({ origin }) => origin ?? "–", "nowrap"],
  ];
}

/**
 * @param {Change[]} changes
 * @param {Zone} zone
 * @param {(change: Change) => void} open
 */
export function slowestChanges(changes, zone, open) {
  if (changes.length === 0) return null;
  /** @type {Column<Change>[]} */
  const columns = [
    ...changeColumns(zone, open),
    ["Last to get it", ({ arrivals }) => arrivals.at(-1)?.server, "nowrap"],
    ["Global lag", ({ lag }) => h("strong", {}, duration(lag)), "number"],
  ];
  return section("Slowest changes", hint("Choose an entry to see the change’s path."), table(columns, changes, 8));
}

/**
 * @param {Change[]} changes
 * @param {Zone} zone
 * @param {(change: Change) => void} open
 */
export function missingChanges(changes, zone, open) {
  if (changes.length === 0) return null;
  /** @type {(change: Change) => Change["gaps"]} */
  const missing = ({ gaps }) => gaps.filter(({ status }) => status === "missing");
  /** @type {Column<Change>[]} */
  const columns = [
    ...changeColumns(zone, open),
    ["Missing on", (change) => servers(missing(change).map(({ server }) => server)), "nowrap"],
    [
      "For at least",
      (change) => h("strong", {}, duration(Math.max(...missing(change).map(({ age }) => age)))),
      "number",
    ],
  ];
  return section(
    "Missing changes",
    `The oldest ${count(changes.length)}. The gaps table of dslag query has them all.`,
    table(columns, changes, 8),
  );
}

/**
 * @param {Summary} summary
 * @param {Zone} zone
 */
export function coverage(summary, zone) {
  const times = summary.servers.flatMap(({ first_seen, last_seen }) =>
    first_seen && last_seen ? [instant(first_seen), instant(last_seen)] : [],
  );
  if (times.length === 0) return null;
  const [start, end] = [Math.min(...times), Math.max(...times)];
  /** @type {(time: string | null | undefined) => string} */
  const spell = (time) =>
    !time
      ? "–"
      : zone.date(start) === zone.date(end)
        ? zone.time(instant(time))
        : zone.stamp(instant(time)).slice(0, 16);
  /** @param {Server} server */
  const bar = ({ first_seen, last_seen }) => {
    if (!first_seen || !last_seen) return null;
    const [left, right] = [first_seen, last_seen].map((time) => (100 * (instant(time) - start)) / (end - start || 1));
    return h("div", { class: "track" }, h("span", { style: `left: ${left}%; width: ${right - left}%` }));
  };
  /** @param {Server} server */
  const clock = ({ server }) => {
    const found = summary.clocks.find((clock) => clock.server === server);
    return h("span", { title: found?.basis }, (found && clockOffset(found)) ?? "–");
  };
  /** @type {(key: "missing" | "failed" | "unknown", style: string | null) => (server: Server) => HTMLElement} */
  const lacking = (key, style) => (server) => {
    const changes = server[key] ?? 0;
    return h("span", { class: changes ? style : null }, count(changes));
  };
  /** @type {Column<Server>[]} */
  const columns = [
    ["Server", ({ server, host }) => h("strong", { title: host }, server), "nowrap"],
    ["Version", ({ version }) => version ?? "–", "nowrap"],
    ["Log from", ({ first_seen }) => spell(first_seen), "number"],
    ["", bar, "wide"],
    ["To", ({ last_seen }) => spell(last_seen), "nowrap"],
    ["Clock", clock, "number"],
    ["Arrivals", ({ arrivals }) => count(arrivals), "number"],
    ["Missing", lacking("missing", "alarm"), "number"],
    ["Failed", lacking("failed", "alarm"), "number"],
    ["Unchecked", lacking("unknown", null), "number"],
    ["Skipped", ({ skipped }) => count(skipped), "number"],
  ];
  const rows = [...summary.servers].sort((a, b) => (b.missing ?? 0) - (a.missing ?? 0) || byName(a.server, b.server));
  return section("Log coverage", "A change outside a server’s log cannot be checked there.", table(columns, rows, 12));
}
