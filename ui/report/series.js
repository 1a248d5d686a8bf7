// Series of points, and those that follow from the details of changes.

/** @import { Change, Measure, Series, Timeline } from "./types.js" */
/** A change with its index in the timeline. @typedef {Change & { index: number }} Detailed */
/** @typedef {{ server: string, from: string | null, time: number, value: number }} Reading */

/** Times are packed as whole microseconds, so a difference of two can be off by this much. */
const ROUNDING = 3e-6;

/** @type {Record<Measure, (change: Change) => Reading[]>} A change's arrivals are in order of time. */
const READINGS = {
  global: ({ arrivals, lag }) =>
    arrivals
      .slice(0, arrivals.length > 1 ? 1 : 0)
      .map(({ time }) => ({ server: arrivals[arrivals.length - 1].server, from: null, time, value: lag })),
  link: ({ arrivals }) => {
    const times = new Map(arrivals.map(({ server, time }) => [server, time]));
    return arrivals.flatMap(({ server, sender, time }) => {
      const sent = sender == null ? undefined : times.get(sender);
      return sent === undefined ? [] : { server, from: sender, time, value: time - sent };
    });
  },
  hop: ({ arrivals }) =>
    arrivals.slice(1).map(({ server, time }, before) => {
      const earlier = arrivals[before];
      return { server, from: earlier.server, time, value: time - earlier.time };
    }),
  duration: ({ arrivals }) =>
    arrivals.flatMap(({ server, time, duration }) =>
      duration == null ? [] : { server, from: null, time, value: duration },
    ),
};

/**
 * @param {string} server
 * @param {string | null} from
 * @param {string | null} suffix
 * @returns {Series}
 */
export function emptySeries(server, from, suffix) {
  return { server, from, suffix, time: [], value: [], change: [] };
}

/**
 * @param {Series} series
 * @param {number} time
 * @param {number} value
 * @param {number} change
 */
export function addPoint(series, time, value, change) {
  series.time.push(time);
  series.value.push(value);
  series.change.push(change);
}

/**
 * The points of the changes whose details are at hand, by servers and suffix.
 * @param {Measure} measure
 * @param {Detailed[]} changes
 * @param {(reading: Reading) => boolean} wanted
 */
export function seriesOfDetails(measure, changes, wanted = () => true) {
  /** @type {Map<string, Series>} */
  const all = new Map();
  for (const change of changes) {
    for (const { server, from, time, value } of READINGS[measure](change).filter(wanted)) {
      const key = `${from}\n${server}\n${change.suffix}`;
      const series = all.get(key) ?? emptySeries(server, from, change.suffix);
      all.set(key, series);
      addPoint(series, time, value, change.index);
    }
  }
  return [...all.values()];
}

/**
 * One point for each change that any server's series has, under the server that got it last.
 * Where the details do not tell which, that is "". A change that only one server logged has no lag, and no point.
 * @param {Series[]} byServer
 * @param {(index: number) => Change} change
 */
export function oncePerChange(byServer, change) {
  /** @type {Map<string, Series>} */
  const all = new Map();
  const seen = new Set();
  for (const { suffix, time, value, change: indexes } of byServer) {
    indexes.forEach((index, at) => {
      if (seen.has(index)) return;
      seen.add(index);
      const own = change(index);
      if (own.arrivals.length === 1) return;
      const [reading = { server: "", time: time[at] }] = READINGS.global(own);
      const key = `${reading.server}\n${suffix}`;
      const series = all.get(key) ?? emptySeries(reading.server, null, suffix);
      all.set(key, series);
      addPoint(series, reading.time, value[at], index);
    });
  }
  return [...all.values()];
}

/**
 * The points at the tops of the bands. Sampling passes over most, and the details bring them back.
 * @param {Exclude<Measure, "link">} measure
 * @param {Detailed[]} changes
 * @param {Timeline} timeline
 */
export function peakSeries(measure, changes, { bands, bandWidth }) {
  const all = bands[measure].flatMap((series) => series.bands);
  const tops = new Map(all.map(({ start, maximum }) => [Math.round(start / bandWidth), maximum]));
  return seriesOfDetails(
    measure,
    changes,
    ({ time, value }) => value >= (tops.get(Math.floor(time / bandWidth)) ?? Infinity) - ROUNDING,
  );
}
