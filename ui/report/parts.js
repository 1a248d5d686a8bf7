// Where the links' lag went: a stacked bar for each link with its headroom, and the same over time.

import { durationAxis } from "./axes.js";
import { button, h, section, svg, table } from "./dom.js";
import { duration, perSecond, route } from "./format.js";

/** @import { TimeAxis } from "./axes.js" */
/** @import { Column } from "./dom.js" */
/** @import { Link, Panel, Part, Parts, PartsBand, Range, Summary, View } from "./types.js" */

/** @type {[Part, title: string, meaning: string][]} */
export const PARTS = [
  ["waited", "Waited", "for a session to begin"],
  ["queued", "Queued", "in the session"],
  ["applied", "Applied", "its own write"],
];
export const OVER_TIME = {
  name: "parts",
  title: "Where the time went",
  meaning: "the average of the links shown",
  height: 110,
};

const MOST_SENTENCES = 3;

/**
 * @param {Summary} summary
 * @param {((link: Link) => void) | null} show Shows one link alone on the charts.
 */
export function linkParts(summary, show) {
  const links = summary.links
    .filter((link) => link.waited != null && link.lag.count > 0)
    .sort((a, b) => (b.lag.average ?? 0) * b.lag.count - (a.lag.average ?? 0) * a.lag.count);
  if (links.length === 0) return null;
  const longest = Math.max(...links.map(length), Number.MIN_VALUE);
  /** @type {(link: Link) => string} */
  const name = ({ sender, receiver }) => route(sender, receiver);
  /** @param {Link} link */
  const bar = (link) =>
    h(
      "div",
      { class: "parts" },
      PARTS.map(([part]) => h("span", { class: part, style: `width: ${(100 * positive(link, part)) / longest}%` })),
    );
  /** @param {Link} link */
  const peak = ({ peak_writes_per_second: most = 0, carries_per_second: carries }) =>
    carries != null && most > carries
      ? h("strong", { class: "short", title: "More than the link carries" }, perSecond(most))
      : perSecond(most);
  /** @type {Column<Link>[]} */
  const columns = [
    ["Link", (link) => (show ? button(name(link), () => show(link), { class: "link" }) : name(link)), "nowrap"],
    ["Average lag", bar, "wide"],
    ...PARTS.map(([part, title]) => /** @type {Column<Link>} */ ([title, (link) => duration(link[part]), "number"])),
    ["Writes/s", (link) => perSecond(link.writes_per_second), "number"],
    ["At their peak", peak, "number"],
    ["It can carry", (link) => perSecond(link.carries_per_second), "number"],
  ];
  const sentences = links.flatMap(({ bottleneck }) =>
    bottleneck ? h("p", { class: "note info" }, bottleneck.message) : [],
  );
  return section(
    "Where the time went",
    "What a link can carry is measured while it has a backlog. The peak is its busiest ten seconds.",
    sentences.slice(0, MOST_SENTENCES),
    sentences.length > MOST_SENTENCES &&
      h("details", {}, h("summary", {}, `${sentences.length - MOST_SENTENCES} more`), sentences.slice(MOST_SENTENCES)),
    h(
      "p",
      { class: "row muted small" },
      PARTS.map(([part, title, meaning]) => h("span", { class: `part-key ${part}` }, `${title}: ${meaning}`)),
    ),
    table(columns, links, 6),
  );
}

/**
 * Only wrong clocks make a part less than nothing.
 * @param {Partial<Parts>} parts
 * @param {Part} part
 */
function positive(parts, part) {
  return Math.max(parts[part] ?? 0, 0);
}

/** @param {Partial<Parts>} parts */
function length(parts) {
  return PARTS.reduce((sum, [part]) => sum + positive(parts, part), 0);
}

/**
 * The buckets of the links that show, as one.
 * @param {View} view
 * @returns {PartsBand[]}
 */
export function shownParts({ timeline, legend }) {
  /** @type {Map<number, PartsBand>} */
  const all = new Map();
  for (const { link, parts = [] } of timeline.bands.link) {
    if (!link || !legend.shows({ server: link.receiver, from: link.sender, suffix: null }, true)) continue;
    for (const band of parts) {
      const mean = all.get(band.start) ?? { start: band.start, changes: 0, waited: 0, queued: 0, applied: 0 };
      all.set(band.start, mean);
      mean.changes += band.changes;
      for (const [part] of PARTS) mean[part] += ((band[part] - mean[part]) * band.changes) / mean.changes;
    }
  }
  return [...all.values()];
}

/**
 * Stacked lengths mean nothing on a logarithmic axis, so this one is always linear.
 * @param {View} view
 * @param {TimeAxis} times
 * @param {Range} pixels The top and the bottom.
 * @returns {Panel}
 */
export function partsChart(view, times, pixels) {
  const width = view.timeline.bandWidth;
  const bands = shownParts(view).filter(({ start }) => times.shows(start, start + width));
  const { y, ticks } = durationAxis([0, Math.max(0, ...bands.map(length))], false, pixels);
  const floors = bands.map(() => 0);
  const shapes = PARTS.toReversed().map(([part]) => {
    const bars = bands.map((band, at) => {
      const [left, from, to] = [times.x(band.start), floors[at], (floors[at] += positive(band, part))];
      return `M${left} ${y(from)}V${y(to)}H${times.x(band.start + width)}V${y(from)}z`;
    });
    return svg("path", { class: `part ${part}`, d: bars.join("") });
  });
  const key = PARTS.map(([part]) => [svg("tspan", { class: `part ${part}`, dx: 10 }, "■ "), part]);
  const label = svg("text", { x: times.right, y: pixels[0] - 9, "text-anchor": "end" }, key.flat());
  return { ticks, shapes: [...shapes, label], spots: [], bands: [], unplottable: 0 };
}
