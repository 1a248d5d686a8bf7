// Which series show, and in which colour and shape. In every chart a point takes those of the
// server on which the change arrived, so one legend serves them all.

import { button, fill, h, svg } from "./dom.js";
import { byName, plural, route } from "./format.js";
import { markers } from "./markers.js";

/** @import { Link, Series, Summary } from "./types.js" */
/** @typedef {{ colour: string, symbol: string }} Style */

// After Okabe and Ito: told apart with any colour vision, on light and on dark.
/** @type {Style[]} */
const STYLES = [
  { colour: "#1a7fc9", symbol: "circle" },
  { colour: "#e69f00", symbol: "square" },
  { colour: "#009e73", symbol: "diamond" },
  { colour: "#cc79a7", symbol: "triangle-up" },
  { colour: "#d55e00", symbol: "triangle-down" },
  { colour: "#56b4e9", symbol: "cross" },
  { colour: "#999933", symbol: "x" },
];
/** The style of the servers that are left when the colours run out. */
export const OTHERS = { colour: "#8b95a3", symbol: "circle" };

/** @param {Style} style */
function swatch(style) {
  return svg("svg", { class: "swatch", viewBox: "-5 -5 10 10" }, markers([{ x: 0, y: 0 }], { ...style, radius: 4.5 }));
}

export class Legend {
  /**
   * @param {Summary} summary
   * @param {() => void} changed
   */
  constructor(summary, changed) {
    this.changed = changed;
    this.servers = summary.servers.map(({ server }) => server).sort(byName);
    if (this.servers.length > STYLES.length) {
      /** @type {(name: string) => number} */
      const trouble = (name) =>
        Math.max(
          summary.replicas?.some(({ server, state }) => server === name && state !== "in_sync") ? 1e6 : 0,
          ...summary.links
            .filter(({ receiver }) => receiver === name)
            .map(({ lag, missing }) => missing * 1e6 + (lag.maximum ?? 0)),
        );
      this.servers.sort((a, b) => trouble(b) - trouble(a));
    }
    this.suffixes = summary.arrivals_by_suffix.map(([suffix]) => suffix);
    this.links = summary.links.map(({ sender, receiver }) => route(sender, receiver)).sort(byName);
    /** @type {Record<"servers" | "suffixes" | "links", Set<string>>} */
    this.hidden = { servers: new Set(), suffixes: new Set(), links: new Set() };
    /** @type {Map<string, Style>} */
    this.styles = new Map();
    /** @type {(() => void)[]} */
    this.painters = [];
    const folded = this.servers.length > 2 * STYLES.length;
    // These stay listed when hidden, so that a second click brings one back.
    const worst = this.servers.slice(0, STYLES.length);
    const rest = [
      folded && this.row("All servers", "servers", this.servers.toSorted(byName)),
      this.suffixes.length > 1 && this.row("Suffixes", "suffixes", this.suffixes),
      this.links.length > 1 && this.row("Links", "links", this.links),
    ].filter((row) => row !== false);
    const more = [folded && "servers", this.suffixes.length > 1 && "suffixes", this.links.length > 1 && "links"];
    this.reset = button("Show all series", () => this.only(null), { class: "link screen" });
    this.element = h(
      "div",
      { class: "legend" },
      this.row("Servers", "servers", this.servers, (name) => !folded || this.styles.has(name) || worst.includes(name)),
      folded && this.others(),
      this.reset,
      rest.length > 0 &&
        h("details", { class: "screen" }, h("summary", {}, `Choose ${more.filter(Boolean).join(", ")}`), rest),
    );
    this.paint();
  }

  /**
   * @param {string} label
   * @param {"servers" | "suffixes" | "links"} group
   * @param {string[]} names
   * @param {(name: string) => boolean} listed Asked again after each choice.
   */
  row(label, group, names, listed = () => true) {
    const chips = names.map((name) => {
      const chip = button(name, (event) => this.toggle(group, name, event.shiftKey), {
        class: "chip",
        title: "Shift-click shows this one alone",
      });
      this.painters.push(() => {
        chip.hidden = !listed(name);
        chip.setAttribute("aria-pressed", String(!this.hidden[group].has(name)));
        if (group !== "servers") return;
        fill(chip, swatch(this.style(name)), name);
      });
      return chip;
    });
    return h("div", { class: "row", role: "group", "aria-label": label }, chips);
  }

  /** Stands for the servers that show in grey. */
  others() {
    const key = h("span", { class: "muted" });
    this.painters.push(() => {
      const grey = this.servers.length - this.hidden.servers.size - this.styles.size;
      key.hidden = grey === 0;
      fill(key, swatch(OTHERS), ` ${plural(grey, "other")}`);
    });
    return key;
  }

  /**
   * @param {"servers" | "suffixes" | "links"} group
   * @param {string} name
   * @param {boolean} alone
   */
  toggle(group, name, alone) {
    if (alone) this.hidden[group] = new Set(this[group].filter((other) => other !== name));
    else if (!this.hidden[group].delete(name)) this.hidden[group].add(name);
    this.paint();
    this.changed();
  }

  /** @param {Link | null} link The link to show alone, with its two servers. Null shows everything. */
  only(link) {
    this.hidden = {
      servers: new Set(link ? this.servers.filter((name) => name !== link.sender && name !== link.receiver) : []),
      links: new Set(link ? this.links.filter((name) => name !== route(link.sender, link.receiver)) : []),
      suffixes: new Set(),
    };
    this.paint();
    this.changed();
  }

  paint() {
    // While there are enough colours, a server keeps its own whatever else is hidden.
    const coloured = this.servers.filter(
      (name) => this.servers.length <= STYLES.length || !this.hidden.servers.has(name),
    );
    this.styles = new Map(coloured.slice(0, STYLES.length).map((name, index) => [name, STYLES[index]]));
    this.reset.hidden = !this.hidesAny();
    for (const painter of this.painters) painter();
  }

  hidesAny() {
    return Object.values(this.hidden).some((names) => names.size > 0);
  }

  /** @param {string} server */
  style(server) {
    return this.styles.get(server) ?? OTHERS;
  }

  /**
   * @param {Pick<Series, "server" | "from" | "suffix">} series
   * @param {boolean} isLink
   */
  shows({ server, from, suffix }, isLink) {
    if (this.hidden.servers.has(server) || (suffix != null && this.hidden.suffixes.has(suffix))) return false;
    return !(isLink && this.hidden.links.has(route(from, server)));
  }
}
