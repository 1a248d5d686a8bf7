// Each replica's state over time as a band, with the causes marked, and beside it how things stand at the end.

import { TimeAxis } from "./axes.js";
import { button, fill, h, section } from "./dom.js";
import { byName, count, instant, plural } from "./format.js";
import { hasAccessLogs } from "./unpack.js";
import { causeOf, STATES, whyNot } from "./words.js";

/** @import { Zone } from "./format.js" */
/** @import { Finding, Range, Replica, Report } from "./types.js" */
/** @typedef {{ replica: Replica, basis: Finding | null, findings: Finding[], silent: string[], zone: Zone, times: TimeAxis, open: (finding: Finding) => void }} Row */

/** So many replicas get a row of their own at first, and the others a thin band. */
const MOST_ROWS = 11;
/** About as wide as a band is on a desktop, for choosing ticks and labels. */
const WIDTH = 420;
const CHARACTER = 6.4;
/** Marks that are closer than this show as the worst of them. */
const CROWDED = 9;

/**
 * @param {Report} report
 * @param {Zone} zone
 * @param {(finding: Finding) => void} open
 */
export function replicaStates(report, zone, open) {
  const { replicas = [], findings } = report.summary;
  const times = new TimeAxis(period(report), 0, WIDTH);
  const marked = findings.filter(
    ({ severity, cause, kind }) => severity !== "info" || (cause && kind !== "contention"),
  );
  const silent = replicas.filter(({ reason }) => reason === "silent").map(({ server }) => server);
  /** @type {Row[]} */
  const rows = replicas.map((replica) => ({
    replica,
    basis: replica.finding == null ? null : findings[replica.finding],
    findings: marked.filter((own) => isOf(own, replica)),
    silent,
    zone,
    times,
    open,
  }));
  rows.sort(worstFirst);
  const named = new Set(replicas.flatMap(({ suffix }) => suffix ?? [])).size > 1;
  const troubled = replicas.filter(({ state }) => state !== "in_sync").length;
  const eventful = rows.filter(({ replica, findings }) => replica.state !== "in_sync" || findings.length > 0);
  const first = rows.length <= MOST_ROWS + 2 ? rows.length : Math.max(2, Math.min(MOST_ROWS, eventful.length));
  const grid = h("div", { class: "states", role: "list" });
  /** @param {number} shown */
  const draw = (shown) =>
    fill(
      grid,
      hasAccessLogs(report.summary) && axis(times, zone),
      rows.slice(0, shown).map((row) => fullRow(row, named)),
      shown < rows.length && thinRows(rows.slice(shown), () => draw(rows.length)),
    );
  draw(first);
  const keys = [
    ["in_sync", "in sync"],
    ["behind over", "was behind"],
    ["behind", "behind"],
    ["diverged", "diverged"],
    ["unknown", "unknown"],
  ].map(([style, label]) => h("span", { class: "spell-key" }, h("i", { class: `spell ${style}` }), label));
  const lead = `${count(replicas.length - troubled)} of ${count(replicas.length)} shown to be in sync at the end.`;
  return section("Replicas", h("span", { class: "row" }, lead, keys), grid);
}

/**
 * @param {Report} report
 * @returns {Range}
 */
function period({ summary, about }) {
  const begins = summary.servers.flatMap(({ first_seen }) => (first_seen ? instant(first_seen) : []));
  const from = about.options?.start_time;
  const start = Math.max(Math.min(instant(summary.start), ...begins), from ? instant(String(from)) : -Infinity);
  return [start, Math.max(instant(summary.logs_end ?? summary.end), start + 1)];
}

/**
 * @param {Finding} finding
 * @param {Replica} replica
 */
function isOf({ held_up = [], suffix }, replica) {
  return held_up.includes(replica.server) && (suffix == null || replica.suffix == null || suffix === replica.suffix);
}

/**
 * What is wrong now, the oldest first; then what was.
 * @param {Row} a
 * @param {Row} b
 */
function worstFirst(a, b) {
  /** @type {(row: Row) => number[]} */
  const rank = ({ replica: { state, since, history = [] }, findings }) => [
    Object.keys(STATES).indexOf(state),
    state === "in_sync" ? -Number(findings.some(({ stands }) => stands)) : instant(since),
    -Number(history.length > 1),
    -Number(findings.length > 0),
  ];
  const [ours, theirs] = [rank(a), rank(b)];
  return ours.map((value, at) => value - theirs[at]).find(Boolean) ?? byName(a.replica.server, b.replica.server);
}

/** @param {number} x */
function percent(x) {
  return `${((100 * x) / WIDTH).toFixed(2)}%`;
}

/**
 * @param {TimeAxis} times
 * @param {Zone} zone
 */
function axis(times, zone) {
  const days = zone.date(times.start) !== zone.date(times.end);
  const ticks = times.ticks(zone, days ? 60 : 64).map(({ x, lines }) => {
    const label = days && lines.length > 1 ? lines[1].slice(5) : lines[0].replace(/^\d{4}-/, "");
    return h("span", { style: `left: ${percent(x)}` }, label);
  });
  return h("div", { class: "state-axis muted", "aria-hidden": "true" }, h("div", {}, ticks));
}

/**
 * @param {Row} row
 * @param {boolean} named Whether to name its suffix.
 */
function fullRow(row, named) {
  const { server, suffix } = row.replica;
  return h(
    "div",
    { class: "state-row", role: "listitem" },
    h(
      "div",
      { class: "name", title: `${server} ${suffix ?? ""}` },
      h("strong", {}, server),
      named && suffix && h("span", { class: "muted" }, ` ${suffix.replace(/,dc=.*/, "…")}`),
    ),
    h("div", { class: "band" }, spells(row), marks(row)),
    standing(row),
  );
}

/**
 * @param {Row[]} rows
 * @param {() => void} expand
 */
function thinRows(rows, expand) {
  const troubled = rows.filter(({ replica }) => replica.state !== "in_sync").length;
  const bands = rows.map((row) => h("div", { class: "band", title: row.replica.server }, spells(row)));
  return h(
    "div",
    { class: "state-row", role: "listitem" },
    button(plural(rows.length, "more replica"), expand, { class: "link" }),
    h("div", { class: "thin", style: `height: ${Math.min(rows.length * 4, 110)}px` }, bands),
    h(
      "div",
      { class: troubled ? "alarm" : "muted" },
      troubled ? `${count(troubled)} of them not in sync` : "All in sync at the end",
    ),
  );
}

/**
 * The good ones come first, so that a short bad one lies on top.
 * @param {Row} row
 */
function spells({ replica, times, zone }) {
  const { history = [replica] } = replica;
  const all = history.flatMap(({ state, since }, at) => {
    const [start, next] = [instant(since), history[at + 1]];
    const end = next ? instant(next.since) : Math.max(times.end, start);
    if (next && !times.shows(start, end)) return [];
    const style = `left: min(${percent(times.x(start))}, 100% - 3px); width: ${percent(times.x(end) - times.x(start))}`;
    const title = `${STATES[state][1]} ${next ? zone.span(start, end) : `since ${zone.stamp(start)}`}`;
    return { state, element: h("i", { class: `spell ${state}${next ? " over" : ""}`, style, title }) };
  });
  return all
    .sort((a, b) => Number(b.state === "in_sync") - Number(a.state === "in_sync"))
    .map(({ element }) => element);
}

/**
 * A mark where each finding began, and its cause where there is room.
 * @param {Row} row
 */
function marks({ findings, times, open }) {
  /** @type {{ x: number, finding: Finding }[]} */
  const kept = [];
  for (const finding of findings.filter(({ start, end }) => times.shows(instant(start), instant(end)))) {
    const x = times.x(instant(finding.start));
    if (kept.every((other) => Math.abs(other.x - x) >= CROWDED)) kept.push({ x, finding });
  }
  kept.sort((a, b) => a.x - b.x);
  return kept.map(({ x, finding }, at) => {
    const label = causeOf(finding);
    // A line runs to where it ended, and the label follows, so as not to cover it.
    const after = Math.max(0, times.x(instant(finding.end)) - x - CROWDED / 2);
    const fits = !finding.stands && x + after + CROWDED + label.length * CHARACTER < (kept[at + 1]?.x ?? WIDTH);
    const line = h("i", { style: `width: ${((100 * after) / WIDTH).toFixed(2)}cqw` });
    return button(fits && [line, h("span", {}, label)], () => open(finding), {
      class: `cause-mark ${finding.severity}`,
      style: `left: ${percent(x)}`,
      title: finding.message,
      "aria-label": finding.message,
    });
  });
}

/**
 * Its state at the end: what, since when and why.
 * @param {Row} row
 */
function standing({ replica, basis, findings, silent, times, zone, open }) {
  const [level, name] = STATES[replica.state];
  const badge = h("span", { class: `badge ${level}`, title: replica.detail }, name);
  /** @type {(time: string) => string} */
  const since = (time) => {
    const at = instant(time);
    return `since ${zone.date(at) === zone.date(times.end) ? zone.time(at) : zone.stamp(at).slice(5, 16)}`;
  };
  const finding = basis ?? findings.find(({ stands }) => stands);
  /** @type {(label: string) => Node | string} */
  const opener = (label) => (finding ? button(label, () => open(finding), { class: "link" }) : label);
  if (replica.state === "in_sync")
    return h(
      "div",
      { class: "standing" },
      badge,
      finding && h("span", {}, "one link broken: ", opener(causeOf(finding))),
    );
  const waiting = replica.waiting > 0 && `, ${count(replica.waiting)} waiting`;
  return h(
    "div",
    { class: "standing" },
    badge,
    h("span", {}, since(replica.since), waiting, ": ", opener(whyNot(replica, finding, silent))),
  );
}
