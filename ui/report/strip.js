// The findings on the time axis, in a lane for each severity.

import { svg } from "./dom.js";
import { instant } from "./format.js";
import { markers } from "./markers.js";

/** @import { TimeAxis } from "./axes.js" */
/** @import { Finding, Panel, Severity } from "./types.js" */

/** @type {[Severity, symbol: string][]} */
const LANES = [
  ["critical", "diamond"],
  ["warning", "triangle-up"],
  ["info", "circle"],
];
const LANE_HEIGHT = 17;
/** Past this many in a lane, the marks are small. */
const CROWD = 60;

/** @param {Finding[]} findings */
function lanesOf(findings) {
  return LANES.filter(([severity]) => findings.some((finding) => finding.severity === severity));
}

/** @param {Finding[]} findings */
export function stripHeight(findings) {
  return lanesOf(findings).length * LANE_HEIGHT;
}

/**
 * @param {Finding[]} findings
 * @param {TimeAxis} times
 * @param {number} top In pixels.
 * @returns {Panel}
 */
export function strip(findings, times, top) {
  const lanes = lanesOf(findings).map(([severity, symbol], lane) => {
    const y = top + (lane + 0.5) * LANE_HEIGHT;
    const spots = findings.flatMap((target) => {
      if (target.severity !== severity) return [];
      const [start, end] = [instant(target.start), target.stands ? Infinity : instant(target.end)];
      return times.shows(start, end) ? { x: times.x(start), y, reach: times.x(end), target } : [];
    });
    const begun = spots.filter(({ target }) => times.shows(instant(target.start)));
    const shape = svg(
      "g",
      { class: `lane ${severity}` },
      svg("path", { class: "spans", d: spots.map(({ x, reach }) => `M${x} ${y}H${reach}`).join("") }),
      markers(begun, { symbol, radius: spots.length > CROWD ? 2.5 : 4.5 }),
    );
    return { tick: { y, label: severity }, shape, spots };
  });
  return {
    ticks: lanes.map(({ tick }) => tick),
    shapes: lanes.map(({ shape }) => shape),
    spots: lanes.flatMap(({ spots }) => spots),
    bands: [],
    unplottable: 0,
  };
}
