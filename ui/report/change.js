// One change's way through the servers: its origin, its real path and the timing on each server.

import { h, table } from "./dom.js";
import { byName, duration, route, signed } from "./format.js";

/** @import { Zone } from "./format.js" */
/** @import { Arrival, Change } from "./types.js" */

/** @typedef {{ arrival: Arrival, sent: number | undefined, depth: number }} Step */

/** @type {[status: string, label: string, meaning: (age: number) => string][]} */
const GAPS = [
  ["missing", "Missing", (age) => `for ${duration(age)} or more`],
  ["skipped", "Skipped", () => "where replication went on without it, as it does for excluded attributes"],
  ["unknown", "Unknown", () => "where the log does not cover it"],
];

/**
 * Each arrival below the one on its sender.
 * @param {Change} change
 */
function path({ arrivals, origin }) {
  const times = new Map(arrivals.map(({ server, time }) => [server, time]));
  /** @type {Map<Arrival, Step>} */
  const steps = new Map();
  /** @type {(arrival: Arrival, depth: number) => void} */
  const visit = (arrival, depth) => {
    if (steps.has(arrival)) return;
    steps.set(arrival, { arrival, depth, sent: arrival.sender == null ? undefined : times.get(arrival.sender) });
    for (const next of arrivals) if (next.sender === arrival.server) visit(next, depth + 1);
  };
  const roots = arrivals.filter(({ sender }) => sender == null || !times.has(sender));
  for (const arrival of [...arrivals.filter(({ server }) => server === origin), ...roots, ...arrivals])
    visit(arrival, 0);
  return [...steps.values()];
}

/**
 * @param {Change} change
 * @param {Zone} zone
 */
export function changeDetails(change, zone) {
  /** @type {(label: string, value: string | null, style?: string) => HTMLElement | null} */
  const fact = (label, value, style) =>
    value == null ? null : h("div", {}, h("dt", {}, label), h("dd", { class: style }, value));
  const first = change.arrivals[0]?.time;
  const steps = path(change);
  return h(
    "article",
    { class: "change" },
    h("p", { class: "entry" }, change.dn ?? "The logs do not name the entry"),
    h(
      "dl",
      { class: "facts" },
      fact("CSN", change.id.split("@")[0], "mono"),
      fact("Operation", change.kind),
      fact("Suffix", change.suffix),
      fact("Origin", change.origin),
      fact("First seen", first === undefined ? null : `${zone.stamp(first, 3)} ${zone.name}`),
      fact("Global lag", change.arrivals.length === 1 ? "none, since one server logged it" : duration(change.lag)),
      fact("Slowest link", slowestLink(steps)),
    ),
    gapNotes(change),
    first === undefined
      ? h(
          "p",
          { class: "note info" },
          "This report holds the paths of its slowest changes only. dslag trace shows any change’s, by its CSN.",
        )
      : timings(change, steps, zone),
  );
}

/** @param {Step[]} steps */
function slowestLink(steps) {
  const deliveries = steps.flatMap(({ arrival, sent }) =>
    sent === undefined ? [] : { name: route(arrival.sender, arrival.server), lag: arrival.time - sent },
  );
  const [slowest] = deliveries.sort((a, b) => b.lag - a.lag);
  return deliveries.length > 1 ? `${slowest.name}, ${duration(slowest.lag)}` : null;
}

/**
 * A note for each kind of gap, however many servers have it.
 * @param {Change} change
 */
function gapNotes({ gaps }) {
  return GAPS.map(([status, label, meaning]) => {
    const these = gaps.filter((gap) => gap.status === status);
    if (these.length === 0) return null;
    const names = these.map(({ server }) => server).sort(byName);
    return h(
      "p",
      { class: `note ${status === "missing" ? "critical" : "info"}` },
      h("strong", {}, label),
      ` on ${names.join(", ")}, ${meaning(Math.min(...these.map(({ age }) => age)))}.`,
    );
  });
}

/**
 * @param {Change} change
 * @param {Step[]} steps
 * @param {Zone} zone
 */
function timings(change, steps, zone) {
  const first = Math.min(...change.arrivals.map(({ time }) => time));
  /** @type {(time: number) => number} */
  const percent = (time) => (100 * (time - first)) / (change.lag || 1);
  /** @param {Step} step */
  const server = ({ arrival, depth, sent }) => {
    const notes = [
      arrival.server === change.origin && "origin",
      arrival.sender != null && sent === undefined && `from ${arrival.sender}`,
      arrival.estimated && "time estimated",
    ];
    return h(
      "div",
      { style: `padding-left: ${Math.max(0, Math.min(depth, 12) - 1) * 1.1}em` },
      depth > 0 && h("span", { class: "muted", title: `sent by ${arrival.sender}` }, "└ "),
      h("strong", {}, arrival.server),
      notes.map((note) => note && h("span", { class: "tag" }, note)),
      arrival.err !== 0 && h("span", { class: "tag alarm" }, `err=${arrival.err}`),
    );
  };
  /** @param {Step} step */
  const bar = ({ arrival: { time }, sent = time }) =>
    h(
      "div",
      { class: "track" },
      h("span", {
        style: `left: ${percent(Math.min(sent, time))}%; width: ${Math.abs(percent(time) - percent(sent))}%`,
      }),
      h("i", { style: `left: ${percent(time)}%` }),
    );
  /** @param {Step} step */
  const source = ({ arrival: { file, line } }) =>
    line == null ? "–" : h("code", { class: "muted", title: file }, `${file?.split("/").at(-1) ?? "line"}:${line}`);
  return table(
    [
      ["Path", server, "nowrap"],
      ["Arrived", ({ arrival }) => zone.time(arrival.time, 3), "number"],
      ["After first", ({ arrival }) => signed(arrival.time - first), "number"],
      ["", bar, "wide"],
      ["Link lag", ({ arrival, sent }) => duration(sent === undefined ? null : arrival.time - sent), "number"],
      ["Duration", ({ arrival }) => duration(arrival.duration), "number"],
      ["Log line", source, "nowrap"],
    ],
    steps,
    100,
  );
}
