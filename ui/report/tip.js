// What the tip beside the pointer says of a point, a finding, or the bands or waits of a moment.

import { MEASURES, valueOf } from "./chart.js";
import { h } from "./dom.js";
import { duration, plural, route } from "./format.js";
import { PARTS } from "./parts.js";
import { badge } from "./verdict.js";

/** @import { Zone } from "./format.js" */
/** @import { Finding, Moment, PartsBand, Point, ShownBand, ShownWait, Timeline } from "./types.js" */

const MOST_WAITS = 8;

/**
 * @param {Point | Finding | Moment} subject
 * @param {Timeline} timeline
 * @param {Zone} zone
 */
export function explain(subject, timeline, zone) {
  if (Array.isArray(subject)) {
    const parts = subject.find((own) => "waited" in own);
    if (parts) return ofParts(parts, timeline, zone);
    const bands = subject.filter((own) => "measure" in own);
    return bands.length > 0
      ? ofBands(bands, timeline, zone)
      : ofWaits(
          subject.filter((own) => "oldest" in own),
          zone,
        );
  }
  if (!("measure" in subject)) return [badge(subject.severity), h("div", {}, subject.message)];
  const { series, at, measure } = subject;
  const time = zone.time(series.time[at], 3);
  const change = timeline.change(series.change[at]);
  return [
    h("strong", {}, `${MEASURES[measure].title} ${duration(valueOf(subject))}`),
    h(
      "div",
      {},
      measure === "global"
        ? `first seen at ${time}${series.server && `, last on ${series.server}`}`
        : `${route(series.from, series.server)} at ${time}`,
    ),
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

/**
 * @param {PartsBand} band
 * @param {Timeline} timeline
 * @param {Zone} zone
 */
function ofParts(band, { bandWidth }, zone) {
  return [
    h("strong", {}, `${zone.time(band.start)} to ${zone.time(band.start + bandWidth)}`),
    h("div", {}, PARTS.map(([part]) => `${part} ${duration(band[part])}`).join(" · ")),
    h("div", { class: "muted" }, `the average of ${plural(band.changes, "change")}`),
  ];
}

/**
 * @param {ShownWait[]} waits Of one moment.
 * @param {Zone} zone
 */
function ofWaits(waits, zone) {
  const worst = waits.toSorted((a, b) => b.oldest - a.oldest).slice(0, MOST_WAITS);
  return [
    h("strong", {}, `Waiting at ${zone.time(worst[0].start)}`),
    ...worst.map(({ server, changes, oldest }) =>
      h("div", {}, `${server}: ${plural(changes, "change")}, the oldest for ${duration(oldest)}`),
    ),
    waits.length > worst.length &&
      h("div", { class: "muted" }, `and ${plural(waits.length - worst.length, "more server")}`),
  ];
}
