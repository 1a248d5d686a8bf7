// The plotly figure: a strip of findings above the charts, all on one time axis.

import { timeTicks } from "./axes.js";
import { instant } from "./format.js";
import { chart } from "./traces.js";

/** @import { Zone } from "./format.js" */
/** @import { Measure, Point, Trace, View } from "./traces.js" */
/** @import { Finding, Range, Severity } from "./types.js" */

/** What lies under a marker. @typedef {(Point & { measure: Measure }) | Finding} Target */

/** @type {Record<Measure, { title: string, meaning: string, height: number }>} */
export const MEASURES = {
  global: { title: "Global lag", meaning: "a change’s first arrival to its last", height: 170 },
  link: { title: "Link lag", meaning: "arrival on the real sender to arrival on the receiver", height: 150 },
  hop: { title: "Hop lag", meaning: "one arrival to the next, in order of time", height: 100 },
  duration: { title: "Duration", meaning: "request to result, on one server", height: 100 },
};

/** @type {[Severity, colour: string, symbol: string][]} From the lowest lane up. */
const LANES = [
  ["info", "#8b95a3", "circle"],
  ["warning", "#e69f00", "triangle-up"],
  ["critical", "#d9442b", "diamond"],
];
const MARGIN = { l: 68, r: 12, t: 0, b: 44 };
const TITLE_HEIGHT = 36;
const SPOTS_ACROSS = 50;

/**
 * @param {Finding[]} findings
 * @param {Range} range
 */
function findingStrip(findings, [from, to]) {
  const lanes = LANES.filter(([severity]) => findings.some((finding) => finding.severity === severity));
  const marks = lanes.map(([severity, color, symbol], lane) => {
    const targets = findings.filter(
      (finding) => finding.severity === severity && instant(finding.end) >= from && instant(finding.start) <= to,
    );
    const starts = targets.map(({ start }) => Math.max(from, instant(start)));
    /** @type {Trace} */
    const spans = {
      type: "scatter",
      mode: "lines",
      hoverinfo: "skip",
      x: targets.flatMap(({ end }, index) => [starts[index], Math.min(to, instant(end)), null]),
      y: targets.flatMap(() => [lane, lane, null]),
      line: { color: `${color}70`, width: 5 },
    };
    /** @type {Trace} */
    const trace = {
      type: "scatter",
      mode: "markers",
      hoverinfo: "none",
      cliponaxis: false,
      x: starts,
      y: starts.map(() => lane),
      marker: { color, symbol, size: targets.length > 60 ? 6 : 10 },
    };
    // plotly reports clicks on markers only, so unseen ones line each span.
    const spots = targets.flatMap((finding, index) => {
      const step = (to - from) / SPOTS_ACROSS;
      const length = targets.length > 30 ? 0 : Math.floor((Math.min(to, instant(finding.end)) - starts[index]) / step);
      return Array.from({ length }, (_, spot) => ({ finding, x: starts[index] + (spot + 1) * step }));
    });
    const unseen = {
      ...trace,
      x: spots.map(({ x }) => x),
      y: spots.map(() => lane),
      marker: { color: "#0000", size: 6 },
    };
    return { spans, trace, targets, unseen, spotted: spots.map(({ finding }) => finding) };
  });
  const axis = {
    range: [-0.6, lanes.length - 0.4],
    tickvals: lanes.map((_, lane) => lane),
    ticktext: lanes.map(([severity]) => severity),
  };
  return { marks, axis, height: lanes.length * 17 };
}

/**
 * @param {View} view
 * @param {{ findings: Finding[], chosen: Finding | null, zone: Zone, width: number }} context
 */
export function figure(view, { findings, chosen, zone, width }) {
  /** @type {Trace[]} */
  const data = [];
  /** @type {Target[][]} By trace, then by point. */
  const targets = [];
  /** @type {{ title: string, height: number, axis: object }[]} */
  const panels = [];
  /** @type {(trace: Trace, under?: Target[]) => void} Adds to the last panel. */
  const add = (trace, under = []) => {
    data.push({ ...trace, yaxis: panels.length > 1 ? `y${panels.length}` : "y" });
    targets.push(under);
  };

  if (findings.length > 0) {
    const { marks, axis, height } = findingStrip(findings, view.range);
    panels.push({ title: "<b>Findings</b>   click one to zoom to it", height, axis });
    for (const { spans } of marks) add(spans);
    for (const mark of marks) add(mark.unseen, mark.spotted);
    for (const mark of marks) add(mark.trace, mark.targets);
  }
  let unplottable = 0;
  for (const measure of /** @type {Measure[]} */ (Object.keys(MEASURES))) {
    if (view.timeline[measure].length === 0 && measure !== "global") continue;
    const { title, meaning, height } = MEASURES[measure];
    const drawn = chart(measure, view);
    unplottable += drawn.unplottable;
    panels.push({ title: `<b>${title}</b>   ${width > 600 ? meaning : ""}`, height, axis: drawn.axis });
    for (const band of drawn.bands) add(band);
    for (const { trace, points } of drawn.markers)
      add(
        trace,
        points.map((point) => ({ ...point, measure })),
      );
  }

  const inner = panels.reduce((sum, { height }) => sum + height + TITLE_HEIGHT, 0);
  /** @type {Record<string, any>} */
  const layout = {
    width,
    height: inner + MARGIN.b,
    margin: MARGIN,
    showlegend: false,
    dragmode: "zoom",
    hovermode: "closest",
    hoverdistance: 12,
    // The style sheet colours text and lines, so that a change of theme needs no redrawing.
    paper_bgcolor: "#0000",
    plot_bgcolor: "#0000",
    font: { family: getComputedStyle(document.body).fontFamily, size: 12 },
    xaxis: {
      type: "linear",
      range: [...view.range],
      anchor: "free",
      position: 0,
      zeroline: false,
      ...timeTicks(view.range, zone, width),
    },
    annotations: [],
    shapes: chosen ? [shade(chosen)] : [],
  };
  let top = inner;
  panels.forEach(({ title, height, axis }, index) => {
    top -= TITLE_HEIGHT;
    layout[index > 0 ? `yaxis${index + 1}` : "yaxis"] = {
      ...axis,
      domain: [(top - height) / inner, top / inner],
      fixedrange: true,
      zeroline: false,
      ticklabelstandoff: 9,
    };
    layout.annotations.push({
      text: title,
      xref: "paper",
      yref: "paper",
      x: 0,
      y: top / inner,
      xanchor: "left",
      yanchor: "bottom",
      xshift: 1 - MARGIN.l,
      yshift: 4,
      showarrow: false,
    });
    top -= height;
  });
  return { data, layout, targets, unplottable };
}

/** @param {Finding} finding */
function shade({ start, end }) {
  const line = { width: 1, dash: "dot", color: "#8b95a3" };
  return {
    type: "rect",
    layer: "below",
    yref: "paper",
    y0: 0,
    y1: 1,
    x0: instant(start),
    x1: instant(end),
    fillcolor: "#8b95a318",
    line,
  };
}
