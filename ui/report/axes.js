// Ticks for the charts. Both axes are plain numbers to plotly, whose dates follow the browser's zone.

import { duration } from "./format.js";

/** @import { Zone } from "./format.js" */
/** @import { Range } from "./types.js" */

const [MINUTE, HOUR, DAY] = [60, 3600, 86400];
const STEPS = [
  ...[1e-4, 1e-3, 1e-2, 0.1].flatMap((unit) => [unit, 2 * unit, 5 * unit]),
  ...[1, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((times) => times * unit)),
  ...[1, 2, 3, 6, 12].map((times) => times * HOUR),
  ...[1, 2, 7, 14, 28, 91, 364].map((times) => times * DAY),
];
const LOG_TICKS = [1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 10, MINUTE, 10 * MINUTE, HOUR, 6 * HOUR, 2 * DAY, 30 * DAY];

/**
 * At most about `most` round numbers of seconds within a range.
 * @param {Range} range
 * @param {number} most
 */
function roundValues([start, end], most) {
  const step = STEPS.find((size) => (end - start) / size <= most) ?? (end - start) / most;
  const first = Math.ceil(start / step);
  return {
    step,
    values: Array.from({ length: Math.floor(end / step) - first + 1 }, (_, index) => (first + index) * step),
  };
}

/**
 * @param {Range} range
 * @param {Zone} zone
 * @param {number} width In pixels.
 */
export function timeTicks([start, end], zone, width) {
  const { step, values } = roundValues([start + zone.offset, end + zone.offset], Math.max(2, width / 105));
  const tickvals = values.map((value) => value - zone.offset);
  const ticktext = tickvals.map((time, index) => {
    if (step >= DAY) return zone.date(time);
    const clock = step >= MINUTE ? zone.time(time).slice(0, 5) : zone.time(time, step < 1 ? 3 : 0);
    return index === 0 || zone.date(time) !== zone.date(tickvals[index - 1]) ? `${clock}<br>${zone.date(time)}` : clock;
  });
  return { tickvals, ticktext };
}

/**
 * An axis for lengths of time from `low` to `high`, which are above zero if it is logarithmic.
 * @param {number} low
 * @param {number} high
 * @param {boolean} log
 * @returns {{ type: "log" | "linear", range: Range, tickvals: number[], ticktext: string[] }}
 */
export function durationAxis(low, high, log) {
  if (low > high) [low, high] = [0.1, 1];
  /** @type {(seconds: number) => string} */
  const label = (seconds) =>
    seconds === 0 ? "0" : seconds < 1e-4 && seconds > 0 ? "10 µs" : duration(seconds).replace(".0 ", " ");
  if (log) {
    const bottom = Math.min(low, LOG_TICKS.findLast((tick) => tick <= low) ?? low);
    const top = Math.max(high, LOG_TICKS.find((tick) => tick > bottom) ?? high);
    return {
      type: "log",
      range: [Math.log10(bottom) - 0.15, Math.log10(top) + 0.25],
      tickvals: LOG_TICKS,
      ticktext: LOG_TICKS.map(label),
    };
  }
  const bottom = Math.min(0, low);
  const span = Math.max(high - bottom, 0.001);
  /** @type {Range} */
  const range = [bottom - span * 0.05, Math.max(0, bottom + span) + span * 0.08];
  const { values } = roundValues(range, 5);
  return { type: "linear", range, tickvals: values, ticktext: values.map(label) };
}
