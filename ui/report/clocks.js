// A report by corrected clocks, and the note that switches between that and the times as logged.

import { button, h } from "./dom.js";
import { instant, route } from "./format.js";

/** @import { Zone } from "./format.js" */
/** @import { Report } from "./types.js" */

/**
 * @param {Report} report
 * @returns {Report} Itself, if no clock is wrong.
 */
export function byCorrectedClocks(report) {
  const { summary, corrected, timeline } = report;
  if (!corrected) return report;
  const { global_lag, measured_lag, hop_lag, slowest } = corrected;
  const known = new Map(corrected.links.map((link) => [route(link.sender, link.receiver), link]));
  const none = { count: 0, minimum: 0, average: 0, maximum: 0 };
  const links = summary.links.map((link) => {
    const { lag = none, waited, queued, applied } = known.get(route(link.sender, link.receiver)) ?? {};
    return { ...link, lag, waited, queued, applied };
  });
  return {
    ...report,
    isCorrected: true,
    summary: {
      ...summary,
      global_lag: { ...global_lag, count: summary.global_lag.count },
      measured_lag: measured_lag && summary.measured_lag && { ...measured_lag, count: summary.measured_lag.count },
      hop_lag,
      links,
    },
    timeline: { ...corrected.timeline, writers: timeline?.writers },
    slowest,
  };
}

/**
 * The caveats. Where the clocks can be corrected, a switch stands in for the one on their skew.
 * @param {Report} report
 * @param {Zone} zone
 * @param {(corrected: boolean) => void} switchClocks
 */
export function caveats({ summary, corrected, isCorrected }, zone, switchClocks) {
  /** @type {(text: string) => HTMLElement} */
  const note = (text) => h("p", { class: "note warning" }, text);
  if (!corrected) return summary.caveats.map(note);
  const leftOut = corrected.left_out.map(
    ([server, from, to]) =>
      ` They leave out ${server} from ${zone.time(instant(from))} to ${zone.time(instant(to))}, when its clock stepped.`,
  );
  const text = isCorrected
    ? `The lag figures are corrected for wrong clocks.${leftOut.join("")}`
    : "The lag figures are as logged, and wrong clocks are in them.";
  const flip = button(isCorrected ? "Show as logged" : "Correct the clocks", () => switchClocks(!isCorrected), {
    class: "link screen",
  });
  const others = summary.caveats.filter((caveat) => caveat !== corrected.replaces);
  return [h("p", { class: `note ${isCorrected ? "info" : "warning"}` }, text, " ", flip), ...others.map(note)];
}
