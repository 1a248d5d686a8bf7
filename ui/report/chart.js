// One chart: the points and bands of one measure, within the range.

import { durationAxis, LOG_FLOOR } from "./axes.js";
import { bandShapes, shownBands } from "./bands.js";
import { OTHERS } from "./legend.js";
import { markers } from "./markers.js";
import { thresholdShapes, withinReach } from "./thresholds.js";

/** @import { TimeAxis } from "./axes.js" */
/** @import { Style } from "./legend.js" */
/** @import { Measure, Panel, Point, Range, Series, Spot, View } from "./types.js" */
/** @typedef {Spot & { target: Point }} Marker */

/** @type {Record<Measure, { title: string, meaning: string, height: number }>} */
export const MEASURES = {
  global: {
    title: "Global lag",
    meaning: "a change’s first arrival to its last, in the colour of the server that got it last",
    height: 150,
  },
  link: { title: "Link lag", meaning: "arrival on the real sender to arrival on the receiver", height: 150 },
  hop: { title: "Hop lag", meaning: "one arrival to the next, in order of time", height: 110 },
  duration: { title: "Duration", meaning: "request to result, on one server", height: 110 },
};

/** More markers than this in one chart only cover each other, and the bands. */
const MOST_MARKERS = 2500;
/** Markers of one style that are closer than this many pixels show as one. */
const FINEST_CELL = 2;
/** The colours take turns in so many layers, so that none covers the others. */
const LAYERS = 8;

/** @param {Point} point */
export function valueOf({ series, at }) {
  return series.value[at];
}

/**
 * @param {Measure} measure
 * @param {View} view
 * @param {TimeAxis} times
 * @param {Range} pixels The top and the bottom.
 * @returns {Panel}
 */
export function chart(measure, view, times, pixels) {
  const { timeline, log, legend } = view;
  const shown = timeline[measure].filter((series) => legend.shows(series, measure === "link"));
  /** @type {(value: number) => boolean} */
  const plottable = (value) => !log || value >= LOG_FLOOR;
  const bands = shownBands(
    measure,
    view,
    ({ start, maximum }) => plottable(maximum) && times.shows(start, start + timeline.bandWidth),
  );
  const allBands = [...bands.values()].flat();
  /** @type {(visit: (series: Series, at: number) => void) => void} */
  const eachInRange = (visit) => {
    for (const series of shown)
      for (let at = 0; at < series.time.length; at++) if (times.shows(series.time[at])) visit(series, at);
  };

  let [low, high, unplottable] = [Infinity, -Infinity, 0];
  /** @param {number} value */
  const include = (value) => {
    low = Math.min(low, value);
    high = Math.max(high, value);
  };
  eachInRange(({ value }, at) => (plottable(value[at]) ? include(value[at]) : unplottable++));
  for (const { median, maximum } of allBands) [median, maximum].filter(plottable).forEach(include);
  const thresholds = measure === "duration" || measure === "hop" ? [] : view.thresholds;
  const drawn = withinReach(thresholds, high, log);
  for (const { lag } of drawn) include(lag);
  const { y, ticks } = durationAxis([low, high], log, pixels);

  /** @type {Map<Style, Grid>} */
  let kept = new Map();
  eachInRange((series, at) => {
    if (!plottable(series.value[at])) return;
    const style = legend.style(series.server);
    const grid = kept.get(style) ?? new Grid(FINEST_CELL);
    kept.set(style, grid);
    grid.add({ x: times.x(series.time[at]), y: y(series.value[at]), target: { measure, series, at } });
  });
  while ([...kept.values()].reduce((sum, grid) => sum + grid.cells.size, 0) > MOST_MARKERS)
    kept = new Map([...kept].map(([style, grid]) => [style, grid.coarser()]));

  const width = timeline.bandWidth;
  return {
    ticks,
    shapes: [
      ...[...bands].map(([{ colour }, set]) => bandShapes(set, { width, colour, times, y })),
      ...layers(kept),
      ...thresholdShapes(thresholds, drawn, { times, y, top: pixels[0] }),
    ],
    spots: [...kept.values()].flatMap((grid) => grid.markers()),
    bands: allBands,
    unplottable,
  };
}

/**
 * The grey markers lie below all the coloured ones.
 * @param {Map<Style, Grid>} grids
 */
function layers(grids) {
  const parts = [...grids].flatMap(([style, grid]) => {
    const all = grid.markers();
    return Array.from({ length: Math.min(LAYERS, all.length) }, (_, layer) => ({
      depth: style === OTHERS ? -1 : layer,
      shape: markers(
        all.filter((_, index) => index % LAYERS === layer),
        { ...style, radius: 2.2 },
      ),
    }));
  });
  return parts.sort((a, b) => a.depth - b.depth).map(({ shape }) => shape);
}

/** Keeps the highest of the markers in each square cell, so a point that stands alone is always drawn. */
class Grid {
  /** @param {number} cell In pixels. */
  constructor(cell) {
    this.cell = cell;
    /** @type {Map<number, Marker>} */
    this.cells = new Map();
  }

  /** @param {Marker} marker */
  add(marker) {
    const key = Math.floor(marker.x / this.cell) * 4096 + Math.floor(marker.y / this.cell);
    const rival = this.cells.get(key);
    if (!rival || valueOf(marker.target) > valueOf(rival.target)) this.cells.set(key, marker);
  }

  markers() {
    return [...this.cells.values()];
  }

  coarser() {
    const grid = new Grid(this.cell * 1.4);
    for (const marker of this.cells.values()) grid.add(marker);
    return grid;
  }
}
