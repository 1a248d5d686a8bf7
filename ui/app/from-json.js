// Reads a report from its JSON files, as lib389 writes them and as dslag does.

import { instant } from "../report/format.js";
import { addPoint, emptySeries, oncePerChange, seriesOfDetails } from "../report/series.js";

/** @import { Change, Report, Series, Statistics, Summary, Timeline } from "../report/types.js" */

const NOTABLE = 50;

/**
 * @param {any} summaryFile
 * @param {any} chartFile Null where the report has none.
 * @returns {Report}
 */
export function fromJson(summaryFile, chartFile) {
  const figures = summaryFile?.analysis_summary;
  if (!figures?.time_range)
    throw new Error("This report’s summary file is absent, or is not one that dslag or lib389 wrote.");
  const details = Object.entries(chartFile?.csnDetails ?? {}).map(([id, detail]) => change(id, detail));
  const timeline = chartFile && readTimeline(chartFile, details);
  const diagnosed = Array.isArray(summaryFile.findings);
  const names = timeline
    ? timeline.duration.map((/** @type {Series} */ { server }) => server)
    : figures.processed_log_dirs.map((/** @type {string} */ path) => path.split("/").at(-1));
  /** @type {Summary} */
  const summary = {
    verdict: summaryFile.verdict,
    missing_changes: summaryFile.missing_changes,
    failed_changes: summaryFile.failed_changes,
    unchecked_changes: summaryFile.unchecked_changes,
    global_lag: statistics(figures, "lag", figures.analyzed_logs),
    measured_lag:
      figures.measured_changes == null
        ? undefined
        : {
            ...statistics(figures, "lag", figures.measured_changes),
            minimum: figures.measured_minimum_lag,
            average: figures.measured_average_lag,
          },
    hop_lag: statistics(figures, "hop_lag", figures.total_hops),
    arrivals: figures.total_updates,
    arrivals_by_suffix: Object.entries(figures.updates_by_suffix ?? {}),
    start: figures.time_range.start,
    end: figures.time_range.end,
    logs_end: summaryFile.logs_end,
    servers: summaryFile.servers ?? [...new Set(names)].map((server) => ({ server })),
    links: (summaryFile.links ?? []).map((/** @type {any} */ link) => ({
      ...link,
      lag: { ...link, count: link.changes },
    })),
    clocks: summaryFile.clocks ?? [],
    replicas: summaryFile.replicas,
    agreements: summaryFile.agreements,
    unreached: summaryFile.unreached,
    not_checked: summaryFile.not_checked,
    advice: summaryFile.advice,
    findings: summaryFile.findings ?? [],
    caveats: summaryFile.caveats ?? [
      "lib389 made this report. It does not look for missing changes or wrong clocks, and either can hide in these figures.",
    ],
  };
  const [, sign, hours = 0, minutes = 0] =
    /([+-])(\d\d):?(\d\d)$/.exec(summaryFile.options?.utc_offset ?? chartFile?.metadata?.timezone ?? summary.start) ??
    [];
  return {
    about: {
      generator: diagnosed ? `dslag ${summaryFile.version ?? ""}` : "lib389",
      diagnosed,
      utc_offset: (sign === "-" ? -60 : 60) * (Number(hours) * 60 + Number(minutes)),
      snapshot: summaryFile.snapshot,
      options: summaryFile.options,
      warnings:
        summaryFile.warnings ?? (figures.skipped_log_dirs ?? []).map((/** @type {string} */ path) => `Skipped ${path}`),
    },
    summary,
    timeline,
    slowest: [...details].sort((a, b) => b.lag - a.lag).slice(0, NOTABLE),
    missing: [],
  };
}

/**
 * @param {any} figures
 * @param {string} kind
 * @param {number} count
 * @returns {Statistics}
 */
function statistics(figures, kind, count) {
  const [minimum, average, median, p95, p99, maximum] = ["minimum", "average", "median", "p95", "p99", "maximum"].map(
    (name) => figures[`${name}_${kind}`],
  );
  return { count, minimum, average, median, p95, p99, maximum };
}

/**
 * @param {string} id
 * @param {any} detail
 * @returns {Change}
 */
function change(id, detail) {
  return {
    id,
    suffix: detail.suffix,
    dn: detail.targetDn ?? null,
    kind: null,
    origin: detail.originServer === "unknown" ? null : detail.originServer,
    lag: detail.globalLag,
    arrivals: detail.arrivals.map((/** @type {any} */ arrival) => ({
      server: arrival.server,
      time: instant(arrival.timestamp),
      duration: arrival.duration ?? null,
      // `hopFrom` is only the server that came before in time, so it is no sender.
      sender: arrival.sender ?? null,
      err: 0,
      estimated: arrival.estimated ?? false,
      file: null,
      line: null,
    })),
    gaps: detail.gaps ?? [],
  };
}

/**
 * @param {any} file
 * @param {Change[]} details
 * @returns {Timeline}
 */
function readTimeline(file, details) {
  const changes = [...details];
  const indexes = new Map(changes.map(({ id }, index) => [id, index]));
  /** @type {(point: any, suffix: string) => number} */
  const indexOf = (point, suffix) => {
    const id = String(point.csnId);
    const dn = /<br>Entry: (.*)$/.exec(point.hoverInfo)?.[1] ?? null;
    const index =
      indexes.get(id) ??
      changes.push({ id, suffix, dn, kind: null, origin: null, lag: point.y, arrivals: [], gaps: [] }) - 1;
    indexes.set(id, index);
    return index;
  };
  /** @type {(series: Series, points: any[], key: string) => Series} */
  const filled = (series, points, key) => {
    for (const point of points)
      if (point[key] != null) addPoint(series, instant(point.x), point[key], indexOf(point, series.suffix ?? ""));
    return series;
  };
  /** @type {(chart: any) => { name: string, legend: string, points: any[] }[]} */
  const seriesOf = (chart) =>
    (chart?.series ?? []).flatMap((/** @type {any} */ { datapoints: points, legendItem }) =>
      points.length > 0 ? [{ name: points[0].name, legend: legendItem.name, points }] : [],
    );
  /** @type {(key: string) => Series[]} A legend reads `server (suffix)`. */
  const arrivals = (key) =>
    seriesOf(file.replicationLags).map(({ name, legend, points }) =>
      filled(emptySeries(name, null, legend.slice(name.length + 2, -1)), points, key),
    );
  return {
    sampled: Boolean(file.metadata?.sampling?.applied),
    global: oncePerChange(arrivals("y"), (index) => changes[index]),
    duration: arrivals("duration"),
    hop: seriesOf(file.hopLags).map(({ name, points }) => {
      const [from, to] = name.split(" → ");
      return filled(emptySeries(to, from, null), points, "y");
    }),
    link: seriesOfDetails(
      "link",
      details.map((change, index) => ({ index, ...change })),
    ),
    bandWidth: 0,
    bands: { global: [], link: [], hop: [], duration: [] },
    change: (index) => changes[index],
  };
}
