// Where a time or a length of time falls on a chart, and which round values label it.

import { count, roundDuration } from "./format.js";

/** @import { Zone } from "./format.js" */
/** @import { Range, Tick } from "./types.js" */

const [MINUTE, HOUR, DAY] = [60, 3600, 86400];
const STEPS = [
  ...[1e-4, 1e-3, 1e-2, 0.1].flatMap((unit) => [unit, 2 * unit, 5 * unit]),
  ...[1, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((times) => times * unit)),
  ...[1, 2, 3, 6, 12].map((times) => times * HOUR),
  ...[1, 2, 7, 14, 28, 91, 364].map((times) => times * DAY),
];
/** Below this a logarithmic axis would spend its height on rounding. */
export const LOG_FLOOR = 1e-5;
const LOG_TICKS = [LOG_FLOOR, 1e-4, 1e-3, 0.01, 0.1, 1, 10, MINUTE, 10 * MINUTE, HOUR, 6 * HOUR, 2 * DAY, 30 * DAY];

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

/** The horizontal axis, which all the charts share. */
export class TimeAxis {
  /**
   * @param {Range} range
   * @param {number} left In pixels.
   * @param {number} right
   */
  constructor([start, end], left, right) {
    this.start = start;
    this.end = end;
    this.left = left;
    this.right = right;
  }

  /** @param {number} time One beyond the range is put at its edge. */
  x(time) {
    return pixel((time - this.start) / (this.end - this.start), this.left, this.right);
  }

  /** @param {number} x */
  time(x) {
    return this.start + clamp((x - this.left) / (this.right - this.left)) * (this.end - this.start);
  }

  /** Whether any of a period, or an instant, is in the range. @param {number} start */
  shows(start, end = start) {
    return end >= this.start && start <= this.end;
  }

  /**
   * @param {Zone} zone
   * @param {number} room The fewest pixels from one to the next.
   * @returns {{ x: number, lines: string[] }[]}
   */
  ticks(zone, room = 90) {
    const most = Math.max(2, (this.right - this.left) / room);
    const { step, values } = roundValues([this.start + zone.offset, this.end + zone.offset], most);
    const times = values.map((value) => value - zone.offset);
    return times.map((time, index) => {
      const [x, date] = [this.x(time), zone.date(time)];
      if (step >= DAY) return { x, lines: [date] };
      const clock = step >= MINUTE ? zone.time(time).slice(0, 5) : zone.time(time, step < 1 ? 3 : 0);
      return { x, lines: index === 0 || date !== zone.date(times[index - 1]) ? [clock, date] : [clock] };
    });
  }
}

/**
 * A vertical axis for lengths of time.
 * @param {Range} values The least and the greatest, which are above zero if it is logarithmic.
 * @param {boolean} log
 * @param {Range} pixels The top and the bottom.
 * @returns {{ y: (seconds: number) => number, ticks: Tick[] }}
 */
export function durationAxis([low, high], log, [top, bottom]) {
  if (low > high) [low, high] = [0.1, 1];
  const { place, from, to, values } = (log ? logarithmic : linear)(low, high, Math.floor((bottom - top) / 22));
  /** @type {(seconds: number) => number} */
  const y = (seconds) => pixel((place(seconds) - from) / (to - from), bottom, top);
  /** @type {(seconds: number) => string} */
  const label = (seconds) => (seconds === 0 ? "0" : seconds === LOG_FLOOR ? "10 µs" : roundDuration(seconds));
  return { y, ticks: values.map((value) => ({ y: y(value), label: label(value) })) };
}

/**
 * A vertical axis for numbers of things, from zero.
 * @param {number} high
 * @param {Range} pixels The top and the bottom.
 * @returns {{ y: (value: number) => number, ticks: Tick[] }}
 */
export function countAxis(high, [top, bottom]) {
  const unit = 10 ** Math.max(0, Math.floor(Math.log10(high / 4)));
  const step = unit * ([1, 2, 5].find((times) => high / (unit * times) <= 4) ?? 10);
  /** @type {(value: number) => number} */
  const y = (value) => pixel((value / high + 0.05) / 1.13, bottom, top);
  const values = Array.from({ length: Math.floor(high / step) + 1 }, (_, index) => index * step);
  return { y, ticks: values.map((value) => ({ y: y(value), label: count(value) })) };
}

/** @typedef {(low: number, high: number, most: number) => { place: (seconds: number) => number, from: number, to: number, values: number[] }} Scale */

/** @type {Scale} */
function linear(low, high, most) {
  const bottom = Math.min(0, low);
  const span = Math.max(Math.max(0, high) - bottom, 0.001);
  const [from, to] = [bottom - span * 0.05, bottom + span * 1.08];
  return { place: (seconds) => seconds, from, to, values: roundValues([from, to], Math.min(most, 5)).values };
}

/** @type {Scale} */
function logarithmic(low, high, most) {
  const bottom = LOG_TICKS.findLast((tick) => tick <= low) ?? low;
  const top = Math.max(high, LOG_TICKS.find((tick) => tick > bottom) ?? high);
  const within = LOG_TICKS.filter((tick) => tick >= bottom && tick <= top);
  const stride = Math.ceil(within.length / (most + 2));
  return {
    place: (seconds) => Math.log10(Math.max(seconds, Number.MIN_VALUE)),
    from: Math.log10(bottom) - 0.15,
    to: Math.log10(top) + 0.25,
    values: within.filter((_, index) => (within.length - 1 - index) % stride === 0),
  };
}

/** @param {number} fraction */
function clamp(fraction) {
  return Math.min(1, Math.max(0, fraction));
}

/**
 * To a tenth of a pixel, which keeps the text of a path short.
 * @param {number} fraction
 * @param {number} from
 * @param {number} to
 */
function pixel(fraction, from, to) {
  return Math.round((from + clamp(fraction) * (to - from)) * 10) / 10;
}
