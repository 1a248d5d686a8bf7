// What the tip beside the pointer says of a point, a finding, or the bands of a moment.

import { MEASURES, valueOf } from "./chart.js";
import { h } from "./dom.js";
import { duration, route } from "./format.js";
import { badge } from "./verdict.js";

/** @import { Zone } from "./format.js" */
/** @import { Finding, Point, ShownBand, Timeline } from "./types.js" */

/**
 * @param {Point | Finding | ShownBand[]} subject
 * @param {Timeline} timeline
 * @param {Zone} zone
 */
export function explain(subject, timeline, zone) {
  if (Array.isArray(subject)) return ofBands(subject, timeline, zone);
  if (!("measure" in subject)) return [badge(subject.severity), h("div", {}, subject.message)];
  const { series, at, measure } = subject;
  const change = timeline.change(series.change[at]);
  return [
    h("strong", {}, `${MEASURES[measure].title} ${duration(valueOf(subject))}`),
    h("div", {}, `${route(series.from, series.server)} at ${zone.time(series.time[at], 3)}`),
    h("div", { class: "muted" }, change.dn ?? change.suffix),
    h("code", { class: "muted" }, change.id.split("@")[0]),
  ];
}

/**
 * @param {ShownBand[]} bands Of one chart and one moment.
 * @param {Timeline} timeline
 * @param {Zone} zone
 */
function ofBands(bands, { bandWidth }, zone) {
  const [{ measure, start }] = bands;
  const worstFirst = bands.toSorted((a, b) => b.maximum - a.maximum);
  return [
    h("strong", {}, `${MEASURES[measure].title}, ${zone.time(start)} to ${zone.time(start + bandWidth)}`),
    ...worstFirst.flatMap(({ link, median, p95, maximum }) => [
      link && h("div", {}, route(link.sender, link.receiver)),
      h("div", { class: "muted" }, `median ${duration(median)} · 95th ${duration(p95)} · maximum ${duration(maximum)}`),
    ]),
  ];
}
