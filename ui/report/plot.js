// Holds the figure, and turns what the pointer does on it into zooms, tips and clicks.

import { fill, h } from "./dom.js";

/** @import { Child } from "./dom.js" */
/** @import { Figure } from "./figure.js" */
/** @import { Finding, Moment, Point, Range } from "./types.js" */

/**
 * @typedef {object} Host
 * @property {string} label
 * @property {() => void} draw Shows a figure of the plot's width.
 * @property {(event: KeyboardEvent) => void} press
 * @property {(range: Range | null) => void} zoom Null is everything.
 * @property {(target: Point | Finding) => void} activate
 * @property {(subject: Point | Finding | Moment) => Child[]} explain
 */

/** A press that moves fewer pixels than this is a click. */
const SHORTEST_DRAG = 6;
const TIP_DISTANCE = 14;

export class Plot {
  /** @param {Host} host */
  constructor(host) {
    this.host = host;
    /** @type {Figure | null} */
    this.figure = null;
    /** @type {number | null} Where the button went down. */
    this.anchor = null;
    /** @type {HTMLElement} */
    this.surface = h("div", {
      class: "plot",
      tabindex: 0,
      role: "application",
      "aria-label": host.label,
      onkeydown: host.press,
      onpointerdown: (event) => this.grab(event),
      onpointermove: (event) => this.follow(event),
      onpointerup: (event) => this.release(event),
      onpointercancel: () => (this.anchor = null),
      onpointerleave: () => this.clear(),
      ondblclick: () => host.zoom(null),
    });
    /** The line through all the charts at the pointer, which a drag widens. */
    this.sweep = h("div", { class: "sweep", hidden: true });
    this.ring = h("div", { class: "ring", hidden: true });
    this.tip = h("div", { class: "tip", hidden: true });
    this.element = h("div", { class: "frame" }, this.surface, this.sweep, this.ring, this.tip);
    // This also makes the first drawing, where the charts begin in a hidden tab.
    new ResizeObserver(() => setTimeout(() => this.fit())).observe(this.surface);
  }

  /** Zero while the plot is hidden. */
  get width() {
    return this.surface.clientWidth;
  }

  /** Draws, unless the figure already has this width. */
  fit() {
    if (this.width !== this.figure?.width) this.host.draw();
  }

  /** @param {Figure} figure */
  show(figure) {
    this.figure = figure;
    this.clear();
    fill(this.surface, figure.element);
  }

  focus() {
    this.surface.focus({ preventScroll: true });
  }

  clear() {
    for (const overlay of [this.sweep, this.ring, this.tip]) overlay.hidden = true;
    this.surface.classList.remove("pointing");
  }

  /** @param {PointerEvent} event */
  place({ clientX, clientY }) {
    const { left, top } = this.surface.getBoundingClientRect();
    const [x, y] = [clientX - left, clientY - top];
    const from = this.anchor != null && Math.abs(x - this.anchor) >= SHORTEST_DRAG ? this.anchor : x;
    return { x, y, start: Math.min(from, x), end: Math.max(from, x) };
  }

  /** @param {PointerEvent} event */
  grab(event) {
    if (event.button !== 0) return;
    this.anchor = this.place(event).x;
    this.surface.setPointerCapture(event.pointerId);
  }

  /** @param {PointerEvent} event */
  follow(event) {
    const { figure } = this;
    if (!figure) return;
    const { x, y, start, end } = this.place(event);
    const [left, right] = [Math.max(start, figure.times.left), Math.min(end, figure.times.right)];
    const spot = start === end ? figure.spotAt(x, y) : undefined;
    this.clear();
    if (spot) {
      this.surface.classList.add("pointing");
      this.ring.hidden = false;
      this.ring.style.cssText = `left: ${spot.x}px; top: ${spot.y}px`;
      return this.say(spot.target, x, y);
    }
    if (left > right) return;
    this.sweep.hidden = false;
    this.sweep.style.cssText = `left: ${left}px; width: ${right - left}px; height: ${figure.bottom}px`;
    const moment = start === end ? figure.momentAt(x, y) : [];
    if (moment.length > 0) this.say(moment, x, y);
  }

  /** @param {PointerEvent} event */
  release(event) {
    const { figure } = this;
    if (!figure || this.anchor == null) return;
    const { x, y, start, end } = this.place(event);
    this.anchor = null;
    this.clear();
    const [from, to] = [figure.times.time(start), figure.times.time(end)];
    if (from < to) return this.host.zoom([from, to]);
    const spot = figure.spotAt(x, y);
    if (spot) this.host.activate(spot.target);
  }

  /**
   * Shows a tip beside the pointer, on the side that has more room.
   * @param {Point | Finding | Moment} subject
   * @param {number} x
   * @param {number} y
   */
  say(subject, x, y) {
    const { tip, surface } = this;
    fill(tip, this.host.explain(subject)).hidden = false;
    const left = x > surface.clientWidth / 2 ? x - tip.offsetWidth - TIP_DISTANCE : x + TIP_DISTANCE;
    const top = y > surface.clientHeight / 2 ? y - tip.offsetHeight - TIP_DISTANCE : y + TIP_DISTANCE;
    tip.style.cssText = `left: ${Math.max(0, Math.min(left, surface.clientWidth - tip.offsetWidth))}px; top: ${top}px`;
  }
}
