// The charts with their controls: range, zoom, scale, series, and what a click opens.

import { button, fill, h, hint, section } from "./dom.js";
import { Figure } from "./figure.js";
import { instant, plural, roundDuration } from "./format.js";
import { Legend } from "./legend.js";
import { Plot } from "./plot.js";
import { thresholdsOf } from "./thresholds.js";
import { explain } from "./tip.js";
import { badge } from "./verdict.js";
import { whoWrote } from "./writers.js";

/** @import { Zone } from "./format.js" */
/** @import { Change, Finding, Link, Live, Point, Range, Report, Timeline } from "./types.js" */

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
/** Arrivals this long after the end of the logs are by a clock that leapt. */
const LEAP = 3600;
const NARROWEST = 0.02;
/** A held key zooms many times a second, and only the last range is worth an analysis. */
const SETTLE_MS = 200;

export class Charts {
  /**
   * @param {Report & { timeline: Timeline }} report
   * @param {{ zone: Zone, open: (change: Change) => void, live: Live | null }} context
   */
  constructor({ timeline, summary, waiting, about }, { zone, open, live }) {
    this.overview = timeline;
    this.timeline = timeline;
    this.waiting = waiting;
    this.thresholds = thresholdsOf(about.options ?? {});
    this.findings = summary.findings;
    this.zone = zone;
    this.open = open;
    this.live = live;
    const [start, last] = [instant(summary.start), instant(summary.end)];
    const now = summary.logs_end ? instant(summary.logs_end) : last;
    const end = Math.max(last - now > LEAP ? now : last, now, start);
    const margin = Math.max((end - start) / 100, 0.5);
    /** @type {Range} */
    this.whole = [start - margin, end + margin];
    /** @type {Range} */
    this.range = this.whole;
    this.log = false;
    this.hops = false;
    /** @type {Finding | null} */
    this.chosen = null;
    /** What has become of the request for the range's full detail. */
    this.fetching = "";
    this.request = new AbortController();

    this.legend = new Legend(summary, () => this.draw());
    this.plot = new Plot({
      label: "Charts. Arrow keys pan, plus and minus zoom, 0 shows all, and Enter opens the slowest change in view.",
      draw: () => this.draw(),
      press: (event) => this.press(event),
      zoom: (range) => this.zoom(range ?? this.whole),
      activate: (target) => this.activate(target),
      explain: (subject) => explain(subject, this.timeline, zone),
    });
    this.caption = h("div", { class: "caption" });
    this.writers = h("section", { class: "writers", "aria-label": "Who wrote" });
    this.status = h("p", { class: "muted small", role: "status" });
    const lead = hint("Drag across a chart to zoom. Click a finding to zoom to it, or a point to open its change.");
    this.element = section(
      "Lag over time",
      lead,
      this.toolbar(),
      this.legend.element,
      this.caption,
      this.plot.element,
      this.status,
      timeline.writers && this.writers,
    );
  }

  toolbar() {
    const ranges = RANGES.filter(([, seconds]) => seconds < this.whole[1] - this.whole[0]).slice(-4);
    /** @type {(label: string, option: "log" | "hops") => HTMLElement} */
    const toggle = (label, option) => {
      const flip = () => {
        this[option] = !this[option];
        element.setAttribute("aria-pressed", String(this[option]));
        this.draw();
      };
      const element = button(label, flip, { "aria-pressed": "false" });
      return element;
    };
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
      toggle("Log scale", "log"),
      this.overview.hop.length > 0 && toggle("Hop lag", "hops"),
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
    const [start, end] = [instant(finding.start), finding.stands ? this.whole[1] : instant(finding.end)];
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
    this.plot.focus();
  }

  openSlowest() {
    const slowest = this.plot.figure?.highest("global");
    if (slowest) this.activate(slowest);
  }

  /** @param {Point | Finding} target */
  activate(target) {
    if ("measure" in target) this.open(this.timeline.change(target.series.change[target.at]));
    else this.showFinding(target);
  }

  draw() {
    const { width } = this.plot;
    if (width === 0) return;
    const figure = new Figure(this, { findings: this.findings, chosen: this.chosen, zone: this.zone, width });
    this.plot.show(figure);
    const writers = this.timeline.writers ?? this.overview.writers;
    if (writers) fill(this.writers, whoWrote(writers, this.range, this.zone));
    this.status.textContent = this.notes(figure).filter(Boolean).join(" ");
  }

  /** What a reader must know to trust the figure. @param {Figure} figure */
  notes({ unplottable }) {
    const { sampled, bands, bandWidth } = this.timeline;
    const banded = bands.global.length > 0;
    return [
      `${this.zone.span(...this.range)} ${this.zone.name}.`,
      sampled && "Points are a sample.",
      banded &&
        `Bands come from all the data: the median (line), 95th percentile and maximum of every ${roundDuration(bandWidth)}.`,
      this.waiting?.servers.length && `What waited is the worst of every ${roundDuration(this.waiting.width)}.`,
      banded && this.legend.hidesAny() && "They count hidden series too, except that a hidden link has no band.",
      unplottable > 0 && `The log scale hides ${plural(unplottable, "point")} at or below zero.`,
      sampled &&
        !this.live &&
        this.range !== this.whole &&
        "For more detail, report on this range alone, or use dslag serve.",
      this.fetching,
    ];
  }
}
