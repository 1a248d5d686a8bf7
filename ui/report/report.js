// Puts a report's views together. The HTML file shows them in one column; the web UI, in tabs.

import { changeDetails } from "./change.js";
import { errorNote, fill, h, modal } from "./dom.js";
import { findingList, openFinding } from "./findings.js";
import { Zone } from "./format.js";
import { linkParts } from "./parts.js";
import { replicaStates } from "./states.js";
import { coverage, missingChanges, slowestChanges } from "./tables.js";
import { Charts } from "./timeline.js";
import { topology } from "./topology.js";
import { hasAccessLogs } from "./unpack.js";
import { verdict } from "./verdict.js";

/** @import { Change, Finding, Link, Live, Report } from "./types.js" */

/**
 * @typedef {object} Host
 * @property {Live | null} [live]
 * @property {() => void} [revealCharts]
 */

/**
 * @param {Report} report
 * @param {Host} host
 */
export function reportViews(report, { live = null, revealCharts = () => {} }) {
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

  const hasLogs = hasAccessLogs(summary);
  const charts = timeline && hasLogs ? new Charts({ ...report, timeline }, { zone, open, live }) : null;
  /** @type {<T>(show: (charts: Charts, item: T) => void) => ((item: T) => void) | null} */
  const onCharts = (show) =>
    charts &&
    ((item) => {
      revealCharts();
      show(charts, item);
    });
  const showLink = onCharts((charts, /** @type {Link} */ link) => charts.showLink(link));
  /** @param {Finding} finding */
  const explain = (finding) => openFinding(finding, summary, zone);
  const colophon = [
    `Made by ${about.generator}`,
    about.snapshot != null && `snapshot ${about.snapshot}`,
    `times in ${zone.name}`,
  ];
  return {
    zone,
    answer: [
      verdict(report, zone),
      summary.replicas && replicaStates(report, zone, explain),
      about.diagnosed &&
        findingList(summary, { open: explain, show: onCharts((charts, finding) => charts.showFinding(finding)) }),
      about.diagnosed && hasLogs && topology(summary, showLink),
      linkParts(summary, showLink),
    ],
    charts,
    details: [
      slowestChanges(report.slowest, zone, open),
      missingChanges(report.missing, zone, open),
      hasLogs && coverage(summary, zone),
      h("footer", { class: "muted small" }, colophon.filter(Boolean).join(" · ")),
    ],
  };
}
