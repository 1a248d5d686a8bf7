// The percentile bands of one chart: which show, and their shapes.

import { svg } from "./dom.js";
import { OTHERS } from "./legend.js";

/** @import { TimeAxis } from "./axes.js" */
/** @import { Style } from "./legend.js" */
/** @import { Band, Measure, ShownBand, View } from "./types.js" */

/** More translucent colours than this, over each other, make brown. */
const MOST_COLOURED = 6;
/** Fewer bands than this across a chart are slabs that drown the points, so they fade. */
const FEWEST_BOLD = 8;

/**
 * The bands of the series that show, one list in order of time for each colour.
 * @param {Measure} measure
 * @param {View} view
 * @param {(band: Band) => boolean} fits Whether it lies within the axes.
 * @returns {Map<Style, ShownBand[]>}
 */
export function shownBands(measure, { timeline, legend }, fits) {
  const shown = timeline.bands[measure].filter(
    ({ link }) => !link || legend.shows({ server: link.receiver, from: link.sender, suffix: null }, true),
  );
  /** @type {Map<Style, Map<number, ShownBand>>} */
  const sets = new Map();
  for (const { link, bands } of shown) {
    const style = link && shown.length <= MOST_COLOURED ? legend.style(link.receiver) : OTHERS;
    const set = sets.get(style) ?? new Map();
    sets.set(style, set);
    // Percentiles do not add up, so where links share a colour each bucket shows the worst link's.
    for (const band of bands) {
      const isWorst = band.maximum > (set.get(band.start)?.maximum ?? -Infinity);
      if (isWorst && fits(band)) set.set(band.start, { ...band, measure, link });
    }
  }
  return new Map([...sets].map(([style, set]) => [style, [...set.values()].sort((a, b) => a.start - b.start)]));
}

/**
 * Median to maximum lightly, median to 95th percentile more darkly, and the median as a line.
 * @param {ShownBand[]} bands
 * @param {{ width: number, colour: string, times: TimeAxis, y: (seconds: number) => number }} context
 */
export function bandShapes(bands, { width, colour, times, y }) {
  /** @type {(close: (band: ShownBand, left: number) => string) => string} Each starts as its median's line. */
  const path = (close) =>
    bands
      .map((band) => {
        const left = times.x(band.start);
        return `M${left} ${y(band.median)}H${times.x(band.start + width)}${close(band, left)}`;
      })
      .join("");
  return svg(
    "g",
    { class: width * FEWEST_BOLD > times.end - times.start ? "bands coarse" : "bands", fill: colour },
    svg("path", { class: "to-maximum", d: path(({ maximum }, left) => `V${y(maximum)}H${left}z`) }),
    svg("path", { class: "to-p95", d: path(({ p95 }, left) => `V${y(p95)}H${left}z`) }),
    svg("path", { class: "median", stroke: colour, d: path(() => "") }),
  );
}
