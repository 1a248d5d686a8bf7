// Turns the points and bands of one chart, within one range, into plotly traces.
// plotly gets numbers only: it would read markup in a name.

import { durationAxis } from "./axes.js";
import { OTHERS } from "./legend.js";

/** @import { Legend, Style } from "./legend.js" */
/** @import { Band, Range, Series, Timeline } from "./types.js" */
/** @typedef {Partial<import("plotly.js").PlotData>} Trace */
/** @typedef {"global" | "link" | "hop" | "duration"} Measure */
/** @typedef {{ series: Series, at: number }} Point */
/** @typedef {{ timeline: Timeline, range: Range, log: boolean, legend: Legend }} View */

/** More markers than this in one chart make zooming sluggish, and only cover each other. */
const MOST_MARKERS = 1500;
/** More translucent colours than this, over each other, make brown. */
const MOST_COLOURED_BANDS = 6;
/** Below this a logarithmic axis would spend its height on rounding. */
const LOG_FLOOR = 1e-5;

/**
 * @param {Measure} measure
 * @param {View} view
 */
export function chart(measure, view) {
  const { timeline, range, log, legend } = view;
  const series = timeline[measure].filter((one) => legend.shows(one, measure === "link"));
  const bands = bandSets(measure, view);
  let [low, high, unplottable] = [Infinity, -Infinity, 0];
  /** @param {number} value */
  const include = (value) => {
    if (log && value < LOG_FLOOR) return false;
    if (value < low) low = value;
    if (value > high) high = value;
    return true;
  };
  for (const { time, value } of series) {
    for (let at = 0; at < time.length; at++)
      if (time[at] >= range[0] && time[at] <= range[1] && !include(value[at])) unplottable++;
  }
  for (const band of [...bands.values()].flat()) [band.median, band.maximum].forEach(include);
  const axis = durationAxis(low, high, log);
  const floor = log ? 10 ** axis.range[0] : -Infinity;
  const groups = [...thin(series, view, axis.range)].sort(([a], [b]) => Number(b === OTHERS) - Number(a === OTHERS));
  return {
    axis,
    unplottable,
    bands: [...bands].flatMap(([style, set]) => bandTraces(set, timeline.bandWidth, style.colour, floor)),
    markers: groups.map(([style, points]) => ({ points, trace: markerTrace(points, style) })),
  };
}

/**
 * The bands that lie in the range: one set for global lag, and one to a colour for link lag.
 * @param {Measure} measure
 * @param {View} view
 * @returns {Map<Style, Band[]>}
 */
function bandSets(measure, { timeline, range, legend }) {
  /** @type {(band: Band) => boolean} */
  const inRange = ({ start }) => start + timeline.bandWidth >= range[0] && start <= range[1];
  if (measure === "global") return new Map([[OTHERS, timeline.globalBands.filter(inRange)]]);
  /** @type {Map<Style, Map<number, Band>>} */
  const sets = new Map();
  const links = timeline.linkBands.filter(
    ({ sender, receiver }) =>
      measure === "link" && legend.shows({ server: receiver, from: sender, suffix: null }, true),
  );
  for (const { receiver, bands } of links) {
    const style = links.length > MOST_COLOURED_BANDS ? OTHERS : legend.style(receiver);
    const set = sets.get(style) ?? new Map();
    sets.set(style, set);
    // Percentiles do not add up, so where links share a colour each bucket shows the worst link's.
    for (const band of bands.filter(inRange))
      if (band.maximum > (set.get(band.start)?.maximum ?? -Infinity)) set.set(band.start, band);
  }
  return new Map([...sets].map(([style, set]) => [style, [...set.values()].sort((a, b) => a.start - b.start)]));
}

/**
 * Median to maximum lightly, median to 95th percentile more darkly, and the median as a line.
 * @param {Band[]} bands
 * @param {number} width
 * @param {string} colour
 * @param {number} floor
 * @returns {Trace[]}
 */
function bandTraces(bands, width, colour, floor) {
  /** @type {Band[][]} */
  const runs = [];
  bands.forEach((band, index) => {
    if (index === 0 || band.start - bands[index - 1].start > width * 1.5) runs.push([]);
    runs[runs.length - 1].push(band);
  });
  /** @type {(run: Band[], level: keyof Band) => number[][]} */
  const steps = (run, level) =>
    run.flatMap((band) => [band.start, band.start + width].map((x) => [x, Math.max(floor, band[level])]));
  /** @type {(outline: (run: Band[]) => number[][]) => Trace} */
  const trace = (outline) => {
    const points = runs.flatMap((run) => [...outline(run), [null, null]]);
    return {
      type: "scatter",
      mode: "lines",
      hoverinfo: "skip",
      x: points.map(([x]) => x),
      y: points.map(([, y]) => y),
    };
  };
  /** @type {(level: keyof Band, alpha: string) => Trace} */
  const area = (level, alpha) => ({
    ...trace((run) => [...steps(run, level), ...steps(run, "median").reverse()]),
    fill: "toself",
    fillcolor: colour + alpha,
    line: { width: 0 },
  });
  return [
    area("maximum", "26"),
    area("p95", "38"),
    {
      ...trace((run) => run.flatMap((band) => [...steps([band], "median"), [NaN, NaN]])),
      line: { width: 1, color: `${colour}b0` },
    },
  ];
}

/**
 * Of the points of one style that fall on the same spot, keeps the highest. The spots grow until
 * few enough are left, so a point that stands alone is always drawn.
 * @param {Series[]} series
 * @param {View} view
 * @param {Range} heights The ends of the axis, as logarithms if it is logarithmic.
 * @returns {Map<Style, Point[]>}
 */
function thin(series, { range: [start, end], log, legend }, [bottom, top]) {
  /** @type {(points: Map<number, Point>, series: Series, at: number, columns: number) => void} */
  const keep = (points, series, at, columns) => {
    const value = series.value[at];
    const column = Math.floor(((series.time[at] - start) / (end - start)) * columns);
    const row = Math.floor((((log ? Math.log10(value) : value) - bottom) / (top - bottom)) * (columns / 7));
    const rival = points.get(column * 1000 + row);
    if (!rival || value > rival.series.value[rival.at]) points.set(column * 1000 + row, { series, at });
  };
  let columns = 700;
  /** @type {Map<Style, Map<number, Point>>} */
  const kept = new Map();
  for (const one of series) {
    const points = kept.get(legend.style(one.server)) ?? new Map();
    kept.set(legend.style(one.server), points);
    for (let at = 0; at < one.time.length; at++) {
      if (one.time[at] >= start && one.time[at] <= end && !(log && one.value[at] < LOG_FLOOR))
        keep(points, one, at, columns);
    }
  }
  while (columns > 50 && [...kept.values()].reduce((sum, points) => sum + points.size, 0) > MOST_MARKERS) {
    columns /= 1.4;
    for (const [style, points] of kept) {
      const fewer = new Map();
      for (const point of points.values()) keep(fewer, point.series, point.at, columns);
      kept.set(style, fewer);
    }
  }
  return new Map([...kept].map(([style, points]) => [style, [...points.values()]]));
}

/**
 * @param {Point[]} points
 * @param {Style} style
 * @returns {Trace}
 */
function markerTrace(points, { colour, symbol }) {
  return {
    type: "scatter",
    mode: "markers",
    hoverinfo: "none",
    x: points.map(({ series, at }) => series.time[at]),
    y: points.map(({ series, at }) => series.value[at]),
    marker: { color: `${colour}d0`, symbol, size: symbol === "circle" || symbol === "square" ? 4.5 : 5.5 },
  };
}
