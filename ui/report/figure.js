// The drawing: a strip of findings above the charts, all on one time axis, and what lies where in it.

import { TimeAxis } from "./axes.js";
import { chart, MEASURES, valueOf } from "./chart.js";
import { svg } from "./dom.js";
import { instant } from "./format.js";
import { OVER_TIME, partsChart, shownParts } from "./parts.js";
import { strip, stripHeight } from "./strip.js";
import { waitingChart, WAITS, waitsAt } from "./waiting.js";

/** @import { Zone } from "./format.js" */
/** @import { Finding, Measure, Moment, Panel, Point, Range, Spot, View } from "./types.js" */
/** @typedef {{ name: string, title: string, meaning: string, height: number }} Heading */

const MARGIN = { top: 12, left: 62, right: 10, bottom: 40 };
const HEADING_HEIGHT = 36;
/** Narrower than this, a heading has no room for its meaning. */
const ROOMY = 800;
/** How many pixels from a marker the pointer still means it. */
const NEAR = 10;

export class Figure {
  /**
   * @param {View} view
   * @param {{ findings: Finding[], chosen: Finding | null, zone: Zone, width: number }} context
   */
  constructor(view, { findings, chosen, zone, width }) {
    const times = new TimeAxis(view.range, MARGIN.left, width - MARGIN.right);
    this.view = view;
    this.times = times;
    this.width = width;
    this.bandWidth = view.timeline.bandWidth;
    /** @type {(Panel & Heading & { top: number, bottom: number })[]} */
    this.panels = [];
    if (findings.length > 0) {
      const meaning = "when each began, and how long it lasted";
      const heading = { name: "findings", title: "Findings", meaning, height: stripHeight(findings) };
      this.add(heading, ([top]) => strip(findings, times, top));
    }
    const { waiting } = view;
    for (const name of /** @type {(keyof WAITS)[]} */ (Object.keys(WAITS))) {
      if (waiting?.servers.length)
        this.add({ name, ...WAITS[name] }, (pixels) => waitingChart(name, { ...view, waiting }, times, pixels));
    }
    for (const name of /** @type {Measure[]} */ (Object.keys(MEASURES))) {
      if (name === "global" || (view.timeline[name].length > 0 && (name !== "hop" || view.hops)))
        this.add({ name, ...MEASURES[name] }, (pixels) => chart(name, view, times, pixels));
      if (name === "link" && view.timeline.bands.link.some(({ parts }) => parts?.length))
        this.add(OVER_TIME, (pixels) => partsChart(view, times, pixels));
    }
    this.unplottable = this.panels.reduce((sum, panel) => sum + panel.unplottable, 0);
    this.element = this.drawing(zone, chosen);
  }

  get bottom() {
    return this.panels.at(-1)?.bottom ?? MARGIN.top;
  }

  /**
   * Adds a panel below the others.
   * @param {Heading} heading
   * @param {(pixels: Range) => Panel} draw
   */
  add(heading, draw) {
    const top = this.bottom + HEADING_HEIGHT;
    const bottom = top + heading.height;
    this.panels.push({ ...heading, ...draw([top, bottom]), top, bottom });
  }

  /**
   * @param {Zone} zone
   * @param {Finding | null} chosen
   */
  drawing(zone, chosen) {
    const { times } = this;
    const moments = times.ticks(zone);
    const period = chosen && [instant(chosen.start), chosen.stands ? Infinity : instant(chosen.end)];
    const panels = this.panels.map(({ name, title, meaning, ticks, shapes, top, bottom }) => {
      const grid = [
        ...moments.map(({ x }) => `M${x} ${top}V${bottom}`),
        ...ticks.map(({ y }) => `M${times.left} ${y}H${times.right}`),
      ];
      return svg(
        "g",
        { "data-chart": name },
        svg(
          "text",
          { y: top - 9 },
          svg("tspan", { class: "heading" }, title),
          this.width > ROOMY && svg("tspan", { dx: 10 }, meaning),
        ),
        svg("path", { class: "grid", d: grid.join("") }),
        period &&
          times.shows(period[0], period[1]) &&
          svg("path", {
            class: "period",
            d: `M${times.x(period[0])} ${top}H${times.x(period[1])}V${bottom}H${times.x(period[0])}z`,
          }),
        ticks.map(({ y, label }) => svg("text", { class: "value-tick", x: times.left - 9, y }, label)),
        shapes,
      );
    });
    const labels = moments.flatMap(({ x, lines }) =>
      lines.map((line, row) => svg("text", { class: "time-tick", x, y: this.bottom + 18 + row * 15 }, line)),
    );
    // The figure is taller than many windows, so the times stand above it too.
    const above = moments.map(({ x, lines }) => svg("text", { class: "time-tick", x, y: MARGIN.top }, lines[0]));
    // The view box lets print scale the drawing to the paper.
    return svg(
      "svg",
      { viewBox: `0 0 ${this.width} ${this.bottom + MARGIN.bottom}`, "aria-hidden": "true" },
      panels,
      above,
      labels,
    );
  }

  /**
   * The nearest marker or finding, if any is near.
   * @param {number} x
   * @param {number} y
   */
  spotAt(x, y) {
    /** @type {Spot | undefined} */
    let nearest;
    let least = NEAR;
    for (const spot of this.panelAt(y)?.spots ?? []) {
      // Where findings overlap, a mark wins over a bar, and a short bar over a long one.
      const { reach = spot.x } = spot;
      const handicap = (NEAR + (reach - spot.x) / this.width) / 2;
      const toBar = Math.hypot(Math.max(spot.x - x, 0, x - reach), y - spot.y) + handicap;
      const distance = Math.min(Math.hypot(x - spot.x, y - spot.y), toBar);
      if (distance <= least) [nearest, least] = [spot, distance];
    }
    return nearest;
  }

  /**
   * The bands or the waits of the moment at `x`, in the chart at `y`.
   * @param {number} x
   * @param {number} y
   * @returns {Moment}
   */
  momentAt(x, y) {
    const [time, panel] = [this.times.time(x), this.panelAt(y)];
    if (panel && panel.name in WAITS) return waitsAt(this.view, time);
    /** @type {Moment} */
    const bands = panel?.name === OVER_TIME.name ? shownParts(this.view) : (panel?.bands ?? []);
    return bands.filter(({ start }) => start <= time && time < start + this.bandWidth);
  }

  /** @param {number} y */
  panelAt(y) {
    return this.panels.find(({ top, bottom }) => y >= top - NEAR && y <= bottom + NEAR);
  }

  /**
   * @param {Measure} measure
   * @returns {Point | undefined}
   */
  highest(measure) {
    const spots = this.panels.find(({ name }) => name === measure)?.spots ?? [];
    const points = spots.flatMap(({ target }) => ("measure" in target ? target : []));
    return points.sort((a, b) => valueOf(b) - valueOf(a))[0];
  }
}
