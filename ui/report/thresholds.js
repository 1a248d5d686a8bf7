// The lines on a chart of lag at which a check alerts, and below which changes were left out.

import { svg } from "./dom.js";
import { roundDuration } from "./format.js";

/** @import { TimeAxis } from "./axes.js" */
/** @import { Threshold } from "./types.js" */

/** Lines that are closer share a row of labels. */
const LABEL_HEIGHT = 13;
/** A line is worth so many times the height that the lags need. One that is further up would flatten them. */
const FURTHEST = 3;

/**
 * @param {Record<string, unknown>} options
 * @returns {Threshold[]} From the lowest.
 */
export function thresholdsOf(options) {
  /** @type {[string, string, unknown][]} */
  const all = [
    ["only above", "info", options.lag_time_lowest],
    ["warn", "warning", options.warn],
    ["crit", "critical", options.crit],
  ];
  return all
    .flatMap(([name, level, lag]) =>
      typeof lag === "number" ? { label: `${name} ${roundDuration(lag)}`, level, lag } : [],
    )
    .sort((a, b) => a.lag - b.lag);
}

/**
 * Those that a chart makes room for. A logarithmic one has room for all.
 * @param {Threshold[]} thresholds
 * @param {number} highest Of the lags.
 * @param {boolean} log
 */
export function withinReach(thresholds, highest, log) {
  return thresholds.filter(({ lag }) => (log ? lag > 0 : lag <= highest * FURTHEST));
}

/**
 * A line for each that is `drawn`. The others are named above the chart.
 * @param {Threshold[]} all
 * @param {Threshold[]} drawn
 * @param {{ times: TimeAxis, y: (seconds: number) => number, top: number }} context
 */
export function thresholdShapes(all, drawn, { times, y, top }) {
  let [row, right] = [Infinity, times.right];
  const lines = drawn.map(({ label, level, lag }) => {
    if (row - y(lag) >= LABEL_HEIGHT) [row, right] = [y(lag), times.right];
    const text = svg("text", { x: right - 4, y: y(lag) - 4 }, label);
    right -= label.length * 7 + 8;
    return svg(
      "g",
      { class: `threshold ${level}` },
      svg("path", { d: `M${times.left} ${y(lag)}H${times.right}` }),
      text,
    );
  });
  const above = all.filter((own) => !drawn.includes(own) && own.lag > 0);
  const note = above.map(({ label, level }) => svg("tspan", { class: level, dx: 8 }, `↑ ${label}`));
  return [...lines, svg("g", { class: "threshold" }, svg("text", { x: times.right, y: top - 9 }, note))];
}
