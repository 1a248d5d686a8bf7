// Puts a report's views together. The HTML file shows them in one column; the web UI, in tabs.

import { changeDetails } from "./change.js";
import { errorNote, fill, h, modal } from "./dom.js";
import { findingList } from "./findings.js";
import { Zone } from "./format.js";
import { replicaStates } from "./replicas.js";
import { coverage, missingChanges, slowestChanges } from "./tables.js";
import { Charts } from "./timeline.js";
import { topology } from "./topology.js";
import { verdict } from "./verdict.js";

/** @import { Change, Live, Report } from "./types.js" */

/**
 * @param {Report} report
 * @param {{ live?: Live | null, revealCharts?: () => void }} host
 */
export function reportViews(report, { live = null, revealCharts = () => {} } = {}) {
  const { summary, about, timeline } = report;
  const zone = new Zone(about.utc_offset);

  /** @param {Change} change */
  async function open(change) {
    const body = h("div", {}, "Looking up this change…");
    modal("Change", body);
    try {
      const whole = change.arrivals.length === 0 && live ? await live.change(change.id) : change;
      fill(body, changeDetails(whole ?? change, zone));
    } catch (error) {
      fill(body, errorNote(error));
    }
  }

  const charts = timeline && new Charts(timeline, summary, { zone, open, live });
  /** @type {<T>(show: (charts: Charts, item: T) => void) => ((item: T) => void) | null} */
  const onCharts = (show) =>
    charts &&
    ((item) => {
      revealCharts();
      show(charts, item);
    });
  const colophon = [
    `Made by ${about.generator}`,
    about.snapshot != null && `snapshot ${about.snapshot}`,
    `times in ${zone.name}`,
  ];
  return {
    zone,
    answer: [
      verdict(report, zone),
      about.diagnosed &&
        findingList(
          summary,
          zone,
          onCharts((charts, finding) => charts.showFinding(finding)),
        ),
      summary.replicas && replicaStates(summary.replicas, zone),
      about.diagnosed &&
        topology(
          summary,
          onCharts((charts, link) => charts.showLink(link)),
        ),
    ],
    charts,
    details: [
      slowestChanges(report.slowest, zone, open),
      missingChanges(report.missing, zone, open),
      coverage(summary, zone),
      h("footer", { class: "muted small" }, colophon.filter(Boolean).join(" · ")),
    ],
  };
}
