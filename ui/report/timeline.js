// The charts with their controls: range, zoom, scale, series, and what a click opens.

import { button, fill, h, section } from "./dom.js";
import { figure, MEASURES } from "./figure.js";
import { duration, instant, plural, route } from "./format.js";
import { Legend } from "./legend.js";
import { badge } from "./verdict.js";

/** @import { Target } from "./figure.js" */
/** @import { Zone } from "./format.js" */
/** @import { Change, Finding, Link, Live, Range, Summary, Timeline } from "./types.js" */

/** @type {[string, number][]} */
const RANGES = [
  ["1 min", 60],
  ["5 min", 300],
  ["15 min", 900],
  ["1 h", 3600],
  ["6 h", 21600],
  ["1 day", 86400],
  ["7 days", 604800],
];
const NARROWEST = 0.02;
/** A held key zooms many times a second, and only the last range is worth an analysis. */
const SETTLE_MS = 200;

export class Charts {
  /**
   * @param {Timeline} timeline
   * @param {Summary} summary
   * @param {{ zone: Zone, open: (change: Change) => void, live: Live | null }} context
   */
  constructor(timeline, summary, { zone, open, live }) {
    this.overview = timeline;
    this.timeline = timeline;
    this.findings = summary.findings;
    this.zone = zone;
    this.open = open;
    this.live = live;
    const [start, end] = [instant(summary.start), instant(summary.end)];
    const margin = Math.max((end - start) / 100, 0.5);
    /** @type {Range} */
    this.whole = [start - margin, end + margin];
    /** @type {Range} */
    this.range = this.whole;
    this.log = false;
    /** @type {Finding | null} */
    this.chosen = null;
    /** @type {Target[][]} */
    this.targets = [];
    /** What has become of the request for the range's full detail. */
    this.fetching = "";
    this.request = new AbortController();
    this.width = 0;

    this.legend = new Legend(summary, () => this.draw());
    this.plot = h("div", {
      class: "plot",
      tabindex: 0,
      role: "application",
      "aria-label":
        "Charts. Arrow keys pan, plus and minus zoom, 0 shows all, and Enter opens the slowest change in view.",
      onkeydown: (event) => this.press(event),
    });
    this.tip = h("div", { class: "tip", hidden: true });
    this.caption = h("div", { class: "caption" });
    this.status = h("p", { class: "muted small", role: "status" });
    const lead = "Drag across a chart to zoom, and click a point to open its change.";
    const frame = h("div", { class: "frame" }, this.plot, this.tip);
    this.element = section(
      "Lag over time",
      lead,
      this.toolbar(),
      this.legend.element,
      this.caption,
      frame,
      this.status,
    );
    // This also makes the first drawing, where the charts begin in a hidden tab.
    new ResizeObserver(() => setTimeout(() => this.fit())).observe(this.plot);
  }

  /** Draws, unless the charts are already drawn at this width. */
  fit() {
    if (this.plot.clientWidth !== this.width) this.draw();
  }

  toolbar() {
    const ranges = RANGES.filter(([, seconds]) => seconds < this.whole[1] - this.whole[0]).slice(-4);
    const log = button(
      "Log scale",
      () => {
        this.log = !this.log;
        log.setAttribute("aria-pressed", String(this.log));
        this.draw();
      },
      { "aria-pressed": "false" },
    );
    /** @type {(symbol: string, label: string, act: () => void) => HTMLElement} */
    const icon = (symbol, label, act) => button(symbol, act, { "aria-label": label, title: label });
    return h(
      "div",
      { class: "row screen" },
      h(
        "div",
        { class: "joined", role: "group", "aria-label": "Range" },
        ranges.map(([label, seconds]) => button(label, () => this.zoom([this.range[1] - seconds, this.range[1]]))),
        button("All", () => this.zoom(this.whole)),
      ),
      h(
        "div",
        { class: "joined" },
        icon("←", "Earlier", () => this.move(-0.5, 1)),
        icon("+", "Zoom in", () => this.move(0, 0.5)),
        icon("−", "Zoom out", () => this.move(0, 2)),
        icon("→", "Later", () => this.move(0.5, 1)),
      ),
      log,
      button("Slowest in view", () => this.openSlowest()),
    );
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    /** @type {Record<string, (() => void) | undefined>} */
    const keys = {
      ArrowLeft: () => this.move(-0.25, 1),
      ArrowRight: () => this.move(0.25, 1),
      "+": () => this.move(0, 0.5),
      "=": () => this.move(0, 0.5),
      "-": () => this.move(0, 2),
      0: () => this.zoom(this.whole),
      Enter: () => this.openSlowest(),
    };
    const act = keys[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  }

  /**
   * @param {number} shift In widths of the range.
   * @param {number} scale
   */
  move(shift, scale) {
    const width = this.range[1] - this.range[0];
    const middle = this.range[0] + width * (0.5 + shift);
    this.zoom([middle - (width * scale) / 2, middle + (width * scale) / 2]);
  }

  /** @param {Range} range */
  zoom([start, end]) {
    const [first, last] = this.whole;
    const width = Math.max(end - start, NARROWEST);
    const from = Math.max(first, Math.min(start, last - width));
    this.range = width >= last - first ? this.whole : [from, from + width];
    this.timeline = this.overview;
    this.fetchDetail();
    this.draw();
  }

  async fetchDetail() {
    this.request.abort();
    this.fetching = "";
    if (!this.live || !this.overview.sampled || this.range === this.whole) return;
    const { signal } = (this.request = new AbortController());
    this.fetching = "Fetching the full detail of this range…";
    try {
      await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
      signal.throwIfAborted();
      const detail = await this.live.timeline(this.range, signal);
      if (signal.aborted) return;
      this.timeline = detail;
      this.fetching = detail.sampled ? "Zoom further for every point." : "Full detail.";
    } catch (error) {
      if (signal.aborted) return;
      this.fetching = `No more detail: ${error instanceof Error ? error.message : error}`;
    }
    this.draw();
  }

  /** @param {Finding | null} finding */
  showFinding(finding) {
    this.chosen = finding;
    const clear = button("Clear", () => this.showFinding(null), { class: "link screen" });
    fill(
      this.caption,
      finding && h("p", { class: "row chosen" }, badge(finding.severity), h("span", {}, finding.message), clear),
    );
    if (!finding) return this.zoom(this.whole);
    const [start, end] = [instant(finding.start), instant(finding.end)];
    const margin = Math.max((end - start) / 2, 5);
    this.zoom([start - margin, end + margin]);
    this.reveal();
  }

  /** @param {Link} link */
  showLink(link) {
    this.legend.only(link);
    this.reveal();
  }

  reveal() {
    this.element.scrollIntoView();
    this.plot.focus({ preventScroll: true });
  }

  openSlowest() {
    const points = this.targets
      .flat()
      .flatMap((target) => ("measure" in target && target.measure === "global" ? [target] : []));
    const slowest = points.sort((a, b) => b.series.value[b.at] - a.series.value[a.at])[0];
    if (slowest) this.activate(slowest);
  }

  /** @param {Target} target */
  activate(target) {
    this.tip.hidden = true;
    if ("measure" in target) this.open(this.timeline.change(target.series.change[target.at]));
    else this.showFinding(target);
  }

  async draw() {
    const first = this.width === 0;
    if (this.plot.clientWidth === 0 || !("Plotly" in window)) return;
    this.width = this.plot.clientWidth;
    this.tip.hidden = true;
    const { data, layout, targets, unplottable } = figure(this, this);
    this.targets = targets;
    const notes = [
      `${this.zone.span(...this.range)} ${this.zone.name}.`,
      this.timeline.sampled && "Points are a sample.",
      this.timeline.globalBands.length > 0 &&
        `The bands of global and link lag come from all the data: the median (line), 95th percentile and maximum of every ${duration(this.timeline.bandWidth)}.`,
      unplottable > 0 && `The log scale hides ${plural(unplottable, "point")} at or below zero.`,
      this.fetching,
    ];
    this.status.textContent = notes.filter(Boolean).join(" ");
    const plot = await Plotly.react(this.plot, data, layout, {
      displayModeBar: false,
      doubleClick: false,
      showTips: false,
      showAxisDragHandles: false,
    });
    // With a view box, print can scale the drawing to the paper.
    for (const layer of plot.querySelectorAll(".main-svg"))
      layer.setAttribute("viewBox", `0 0 ${layout.width} ${layout.height}`);
    if (first) this.listen(plot);
  }

  /** @param {import("plotly.js").PlotlyHTMLElement} plot */
  listen(plot) {
    /** @type {(event: import("plotly.js").PlotMouseEvent) => Target | undefined} */
    const under = ({ points: [point] }) => this.targets[point.curveNumber]?.[point.pointIndex];
    plot.on("plotly_click", (event) => {
      const target = under(event);
      if (target) this.activate(target);
    });
    plot.on("plotly_hover", (event) => {
      const target = under(event);
      if (target) this.explain(target, event.event);
    });
    plot.on("plotly_unhover", () => (this.tip.hidden = true));
    plot.on("plotly_doubleclick", () => this.zoom(this.whole));
    plot.on("plotly_relayout", (event) => {
      const [start, end] = [event["xaxis.range[0]"], event["xaxis.range[1]"]];
      if (start !== undefined && end !== undefined) this.zoom([start, end]);
    });
  }

  /**
   * @param {Target} target
   * @param {MouseEvent} pointer
   */
  explain(target, pointer) {
    if ("measure" in target) {
      const { series, at, measure } = target;
      const change = this.timeline.change(series.change[at]);
      fill(
        this.tip,
        h("strong", {}, `${MEASURES[measure].title} ${duration(series.value[at])}`),
        h("div", {}, `${route(series.from, series.server)} at ${this.zone.time(series.time[at], 3)}`),
        h("div", { class: "muted" }, change.dn ?? change.suffix),
        h("code", { class: "muted" }, change.id.split("@")[0]),
      );
    } else {
      fill(this.tip, badge(target.severity), h("div", {}, target.message));
    }
    this.tip.hidden = false;
    const frame = this.plot.getBoundingClientRect();
    const x = pointer.clientX - frame.left;
    this.tip.style.left = `${Math.max(0, x > frame.width / 2 ? x - this.tip.offsetWidth - 14 : x + 14)}px`;
    this.tip.style.top = `${pointer.clientY - frame.top + 14}px`;
  }
}
